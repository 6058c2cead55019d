"""The titles by which columns are known, in any letter case."""

import re


def pattern(titles: str) -> re.Pattern[str]:
    """A space in ``titles`` stands for any separator of words, or for none."""
    return re.compile(f"#?(?:{titles.replace(' ', '[ _.-]?')})", re.IGNORECASE)


UNTITLED = pattern(r"|unnamed:\s0|index")
NAME = pattern("name|conditions?")
MEMBER = pattern(
    "(tumou?r |stripped )?(patient|sample|member|subject|case|donor|model|mutant|drug|compound|"
    "treatment|depmap|(cell )?line)s?( (id|name|barcode|identifier|submitter id))?|id|barcode|"
    "ccle name"
)
GENE = pattern("(gene|node|component|target|species|hugo|hgnc)s?( (name|symbol))?|symbol")
VALUE = pattern("value|level|activity|state|expression|effect")
MUTATION = pattern(r"(mutation|perturbation|intervention|genotype|knock out)s?( \d+)?")
"""A column of mutations' texts, such as ``p53 KO``."""

CALL_CLASS = pattern(
    r"variant (classification|class|info)|mutation (type|class)|(one )?consequences?|"
    r"exonic func(\.\w+)?"
)
PROTEIN_CHANGE = pattern("(protein|amino acid|aa) change|hgvsp( short)?")
CALL = pattern("(mutation )?status|(is )?mutated|mutations?|alteration|call")

NOTE = pattern("(note|remark|comment|description|reference|citation)s?|ref|doi|pmid|figure")
COVARIATE = pattern(
    "batch|plate|well|run|group|tissue|site|type|subtype|stage|sex|date|(note|remark|comment)s?"
)
"""What is said of a member, and does not name it."""

ANNOTATION = pattern(
    "(entrez|ensembl|gene|transcript|probe|ncbi|refseq|uniprot|locus)( gene)?( (id|name|symbol|"
    "type|biotype|length))?s?|(hugo|hgnc)( (symbol|id))?|symbol|id|name|description|annotation|"
    "chr(om(osome)?)?|cytoband|strand|length|(note|remark|comment)s?"
)
"""What is said of a gene."""

MEASURE = pattern(
    r"(dose|dosage|conc|concentration|time|duration|ic50|ec50)([\W_].*)?|year|age|day|"
    r"((start|end) )?pos(ition)?|start|end|v?af|depth|dp|rep(licate)?"
)
"""Numbers that are no level and no call, whatever they look like."""

STATISTIC = pattern(
    r"(grand |sub)?totals?:?|sum|mean|average|median|std?\.? dev\.?|sd|std|sem|variance|"
    r"(adj(usted)? )?[pq] val(ue)?s?( adj)?|p adj(ust(ed)?)?|fdr|log2? (fc|fold change)|"
    r"fold change|base mean|ave expr|lfc se|t stat(istic)?"
)
"""What is computed from the members, and is none of them."""

_KNOWN = (NAME, MEMBER, GENE, VALUE, MUTATION, CALL_CLASS, PROTEIN_CHANGE, CALL, ANNOTATION)


def is_known(title: str) -> bool:
    return any(each.fullmatch(title) for each in _KNOWN)


def folded(title: object) -> str:
    """A title as it is compared with one that a user gives."""
    return " ".join(str(title).replace("_", " ").casefold().split())
