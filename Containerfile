# An image that hosts a bundle. See "A container" in docs/installing.md.

FROM docker.io/library/debian:12-slim AS build
COPY . /gtpack
RUN apt-get update && apt-get install --yes --no-install-recommends make
RUN make -C /gtpack package

FROM docker.io/library/debian:12-slim
COPY --from=build /gtpack/build/packages/*.deb /tmp/gtpack.deb
RUN apt-get update && apt-get install --yes --no-install-recommends /tmp/gtpack.deb libhiredis0.14 \
    && rm -rf /tmp/gtpack.deb /var/lib/apt/lists/*
# The home folder keeps the conversations and the compiled components.
RUN useradd --uid 10001 --create-home --home-dir /var/lib/gtpack gtpack
USER 10001
WORKDIR /var/lib/gtpack
VOLUME /var/lib/gtpack
EXPOSE 8080
ENTRYPOINT ["greentic-bundle", "start", "--listen", "0.0.0.0:8080"]
CMD ["/srv/app.gtbundle", "--state", "state"]
