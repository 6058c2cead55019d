# From the root of the repository: docker build -f recipes/colomoto/Dockerfile -t mpsim .
ARG COLOMOTO_VERSION=latest
FROM colomoto/colomoto-docker:${COLOMOTO_VERSION}

USER root
COPY pyproject.toml README.md LICENSE /tmp/mpsim/
COPY colomoto_mpsim /tmp/mpsim/colomoto_mpsim
# pip keeps the image's own packages, and adds what is missing.
RUN python -m pip install --no-cache-dir /tmp/mpsim && rm -r /tmp/mpsim
COPY --chown=user examples/*.ipynb /notebook/tutorials/colomoto-mpsim/
COPY recipes/colomoto/compile.py /opt/mpsim/

# The kernels are for this kind of processor. On another, the first use compiles them again.
ENV NUMBA_CACHE_DIR=/var/cache/numba
RUN python /opt/mpsim/compile.py && chmod -R a+rwX "$NUMBA_CACHE_DIR"

USER user
