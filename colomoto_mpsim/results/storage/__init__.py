"""Results and checkpoints as JSON. These are their keys, for other programs.

A result with a time is written in format 3, and any other in format 2. Format 1 has no ``inputs``,
``outputs``, ``readouts`` or ``margin``, so its default read-outs are all the components.

Every document
    :format, format_version: ``"colomoto-mpsim"``, and its number. A newer one is refused.
    :kind: One of the kinds below.
    :checksum: SHA-256 of the rest, as ``json.dumps(..., sort_keys=True)`` writes it. A file that
        was damaged or edited is refused.

Every result
    :components, multivalued, labels: The names in order; the bits of each; display names by id.
    :unordered, unit_rate: If any: components whose bits are not kept in order; a unit other than 1.
    :model_file, model_mutations: If any: the file's name, and the mutations made to its model.
    :inputs, outputs: The model's, if attractors were kept.
    :tables: How each table behind the result was read: its ``kind``, ``file`` and ``layout``, and
        entries for its ``rows`` and ``columns``, each with a ``role``, ``is_used``, a ``size`` and
        the first ``places``.
    :given: From release 1.4: the model, and any argument that the other keys do not tell, as steps.
    :part_of: In its place, for several simulations out of a larger result: all the steps to them.
    :unused_time: The model's stored time, if the runs were not timed.
    :readouts: If only those were kept: each a ``name``, a ``kind`` (rule, level or score) and
        ``terms``, which are rules with a ``weight``.

A step
    A ``variable``, and the ``function`` that gives it, with any ``owner``, ``arguments`` and
    ``keywords``; or else words for what is ``missing``. It may have a ``model_hash`` to check, or a
    table's ``attrs``. The last step is the analysis. A value that JSON has no form for is an object
    whose key ``$`` says what it is: an earlier ``step``, a ``call``, a ``file``, a ``tuple``, or a
    ``dict`` whose keys are not all text.

A rule
    A decision diagram: ``regulators``, ``root`` and ``nodes``. A node is (regulator's index, low,
    high). References 0 and 1 are the constants, and k + 2 is node k. A phenotype is a rule with a
    ``name``, and any components that must be ``oscillating``.

An outcome, which is where the runs of one model ended under one dynamics
    :attractors: Each a ``state`` (0, 1 or * for each component), a ``probability`` and, if sampled,
        a ``count``. At a time, they are states.
    :fates: In its place with ``readouts``. A ``state`` then has a character for each distinct term,
        in order of first use.
    :unresolved, unresolved_reasons: A probability; by reason, counts or exact probabilities.

    The rest are its *settings*:

    :runs, seed: Null if exact.
    :steps, approximated_runs: Totals over the runs.
    :depth, rates, parameters: The dynamics; ``init`` as a distribution, the budgets, the precision,
        and any ``speeds``, ``init_runs``, ``time`` and ``unit_rate``.
    :model_hash, version: The model's fingerprint, and the release that computed this. The hash
        covers names, order, functions, clamps and speeds, but not how a rule is spelt.

The kinds
    :propensities: An outcome. ``mpsim run --phenotype`` adds the probabilities of ``phenotypes``.
    :depth profile: ``results`` (outcomes), ``phenotypes``, ``stable_from``, ``margin``, ``seed``.
    :timescales: The outcomes ``depth_one`` and ``full_depth``, ``seed``, and ``slow``: each a
        ``name`` and a ``result``, which is null where it equals ``depth_one``.
    :comparison: ``columns``, ``results``, ``phenotypes``, ``seed``. ``mpsim compare`` adds
        ``probabilities``, ``missed`` and, without ``--readout``, ``attractors``.
    :timecourse: ``points``, ``seed``, ``dynamics`` and ``results``: settings, and ``groups``. A
        group has the ``readouts`` that were counted together, their joint ``states``, and each
        state's ``counts`` at each point. An ensemble's ``members`` each have these keys too.
    :trajectories: Settings, where ``steps`` is each run's; and ``states``: the array's bits in
        row-major order, high bit first, in base64.
    :validation: ``metadata``, and the tables ``rows`` and ``figures`` as ``columns``: pairs of a
        title and its cells. The figures go by row, then member, then dynamics.
    :search: ``metadata``, the fresh runs as a ``screen``, and the attributes ``sets``,
        ``undecided``, ``candidates``, ``unseen``, ``runs``, ``tolerance`` and ``is_complete``.
    :explanation: ``routes``, and ``results``: settings, a ``name``, the ``counts`` of the routes,
        and the runs that are ``unexplained`` or ``oscillating``. The number 2 i + v says that
        component i is v. A route has a ``start``, ``events`` as "value/reads/late reads", a
        ``lock`` as "value/what keeps it", and ``rivals`` as "value/reads/events before it".
        From release 1.4, ``asked`` has what was asked of the experiments, and ``mechanism`` their
        findings, whose keys are the fields of the records in ``analyses/explain/mechanism.py``.
    :screen, ensemble: See below.
    :checkpoint: ``inputs`` and ``version``, in ``checkpoint.json``.
    :checkpoint entry: In ``mutant-NNNNNN.json``, numbered by its first case: a ``member``, the
        ``frame_hash`` of its frame, and cases. Added runs have a ``first_run``, and ``-from-N`` in
        the name. In format 1, an entry is a mutant's ``name`` and ``results``.
    :search state: In a search's ``search.json``: how far its race has come. Its ``arrays`` have
        a ``type``, a ``shape`` and ``data``, compressed by zlib and in base64.

Every screen
    :metadata, dynamics, phenotypes: Its inputs, and the names of its dynamics.
    :parts: From format 2: for each mutant, a number for each of its changes.
    :targets, changed, regulators: In later files: the bits that each mutant forces; all that it
        acts on, if those differ; and each component's regulators.

A screen of one model, with neither read-outs nor conditions
    The keys of a result, ``failures`` by mutant, and ``mutants``: each a ``name``, and as
    ``results`` an outcome for each dynamics.

Any other screen, and an ensemble
    :conditions, mutants, dynamics: The names along each axis. An unused one has one name, null.
    :laws: The ``depth`` and ``rates`` of each dynamics.
    :failures: Each a ``member`` (null for all), a ``mutant`` (null for all) and an ``error``.
    :frames: What members may share: ``components``, ``multivalued``, ``labels``, ``readouts``, and
        the wild type's ``parameters`` under each condition.
    :members: Each a ``name``, the place of its ``frame``, any ``inputs`` and ``outputs``, and its
        cases.

Cases, each a mutant under a condition
    They are stored by column. A column whose values are all equal is that one value.

    :condition, mutant, model_hash, version: For each case.
    :forced, redrawn, held: How its start differs from the wild type's: components' values, and
        random laws by place; a temporary mutation.
    :seed, runs, steps, approximated_runs, unresolved_reasons: For each case, then each dynamics. A
        cell with no runs is absent.
    :counts: The same, and always a list. ``"0:523 3:477"`` has places in ``states``, with runs.
    :states: The distinct attractors or fates, spelt as in an outcome.
"""
