"""What the tests of tables share: small models, and a table's reading as plain data."""

import json

import colomoto_mpsim as mpsim
from colomoto_mpsim.model.mutations import read_mutants
from colomoto_mpsim.model.tables.record import records_of
from colomoto_mpsim.studies.experiment_tables import read_expectations

KINASES = mpsim.load({"S": "S", "K1": "S", "K2": "S", "Na": "Na", "Grow": "K1 | K2"})
TUMOUR = mpsim.load({"EGF": "EGF", "KRAS": "EGF", "TP53": "!KRAS", "PTEN": "PTEN", "Hh": "EGF"})
EFFECTS = {"KRAS": ("KRAS", "oncogene"), "TP53": ("TP53", "KO"), "PTEN": ("PTEN", "KO")}


def without_records(result):
    """A result's JSON, less the account of its tables, which tells their spellings apart."""

    def without(entries):
        return {
            key: value
            for key, value in entries.items()
            if key not in ("tables", "given", "checksum")
        }

    return json.loads(result.to_json(), object_hook=without)


def held(model):
    return {name: int(rule) for name, rule in model.rules.items() if rule in "01"}


def mutated(table, model=TUMOUR, genes=EFFECTS):
    """By member, the levels at which a cohort's table of calls holds components."""
    cohort = mpsim.Ensemble.from_tables(model, mutations=table, genes=genes, init=[])
    return {name: held(member) for name, member in cohort.items()}


def expressed(table, model=TUMOUR, **others):
    cohort = mpsim.Ensemble.from_tables(model, expression=table, init=[], **others)
    return {name: member.named_states["initial"] for name, member in cohort.items()}


def mutants(table):
    found = read_mutants(KINASES._network, table)
    return {name: held(KINASES.mutate(mutation)) for name, mutation in found.items()}


def experiment_rows(table, columns=None):
    limits = {"time": None, "tolerance": 0.05, "cutoff": 0.8}
    return read_expectations(table, columns, network=KINASES._network, **limits)


def experiments(table, columns=None):
    """Each row's start, and the levels that it holds."""
    return [
        (row.start, held(KINASES.mutate(list(row.mutation.permanent))))
        for row in experiment_rows(table, columns)
    ]


def record_of(reading):
    """That of an ensemble's first table, or of what a reader gave."""
    is_cohort = isinstance(reading, mpsim.Ensemble)
    return (reading._provenance.tables if is_cohort else records_of(reading))[0]
