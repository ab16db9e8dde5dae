# A job for GitHub Actions that tests, builds, signs and pushes a pack for each tag. Copy it to
# .github/workflows/ in the repository whose root is the pack's source. The `run` steps are plain
# shell, and suit any other CI.
name: Release the pack
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
  packages: write
jobs:
  release:
    runs-on: ubuntu-24.04
    env:
      REGISTRY: ghcr.io
      REPOSITORY: acme/packs/cafe
    steps:
      - uses: actions/checkout@v4
      - name: Install gtpack
        env:
          WHEEL: ${{ vars.GTPACK_WHEEL }} # where you keep the wheel from `make package`
        run: pipx install "$WHEEL"
      - name: Test
        run: greentic-pack test .
      - name: Build
        run: greentic-pack build . --output "$RUNNER_TEMP/pack.gtpack"
      - name: Sign
        env:
          KEY: ${{ secrets.PACK_SIGNING_KEY }}
        run: |
          umask 077
          trap 'rm -f "$RUNNER_TEMP/key.pem"' EXIT
          printenv KEY > "$RUNNER_TEMP/key.pem"
          greentic-pack sign "$RUNNER_TEMP/pack.gtpack" --key "$RUNNER_TEMP/key.pem"
      - uses: docker/login-action@v3
        with:
          registry: ${{ env.REGISTRY }}
          username: ${{ github.actor }}
          password: ${{ secrets.GITHUB_TOKEN }}
      - name: Push
        env:
          PUBLIC_KEY: ${{ vars.PACK_PUBLIC_KEY }}
        # Nothing is sent unless the pack verifies under the key that its users have.
        run: |
          printenv PUBLIC_KEY > "$RUNNER_TEMP/key.pub"
          greentic-pack push "$RUNNER_TEMP/pack.gtpack" --pubkey "$RUNNER_TEMP/key.pub" \
              "oci://$REGISTRY/$REPOSITORY:${GITHUB_REF_NAME#v}"
