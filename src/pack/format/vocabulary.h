/* The names that the pack format fixes, for its readers, its writers and the runtime. */
#ifndef GT_PACK_FORMAT_VOCABULARY_H
#define GT_PACK_FORMAT_VOCABULARY_H

#define GT_MANIFEST_ENTRY "manifest.cbor"
#define GT_LOCK_ENTRY "pack.lock.cbor"
#define GT_SBOM_CBOR_ENTRY "sbom.cbor"
#define GT_SBOM_JSON_ENTRY "sbom.json"
/* The signature of the ZIP form, then the two of the zstd form. */
#define GT_ENVELOPE_ENTRY "signatures/pack.sig"
#define GT_CHAIN_ENTRY "signatures/chain.pem"
#define GT_CONTENT_SIGNATURE_ENTRY "signature.sig"
#define GT_MANIFEST_SIGNATURE_ENTRY "manifest.sig"
/* Formats that take the id of a component, or of a flow. */
#define GT_WASM_ENTRY "components/%s.wasm"
#define GT_COMPONENT_MANIFEST_ENTRY "components/%s.manifest.cbor"
#define GT_FLOW_SOURCE_ENTRY "flows/%s/flow.ygtc"
#define GT_FLOW_GRAPH_ENTRY "flows/%s/flow.json"
/* Formats that take a component's id and version, as in "greeter@1.0.0". */
#define GT_VERSIONED_WASM_ENTRY "components/%s/component.wasm"
#define GT_VERSIONED_MANIFEST_ENTRY "components/%s/manifest.cbor"

#define GT_MEDIA_TYPE_CBOR "application/cbor"
#define GT_MEDIA_TYPE_JSON "application/json"
#define GT_MEDIA_TYPE_WASM "application/wasm"
#define GT_MEDIA_TYPE_YAML "application/yaml"
#define GT_MEDIA_TYPE_OPAQUE "application/octet-stream"

#define GT_MANIFESTS_EXTENSION "greentic.pack.component_manifests@v1"
#define GT_SOURCES_EXTENSION "greentic.pack.component_sources@v1"
#define GT_MODE_EXTENSION "greentic.pack-mode.v1"
#define GT_PROVIDER_EXTENSION "greentic.provider-extension.v1"
#define GT_OLD_PROVIDER_EXTENSION "greentic.ext.provider"

/* What a pack of the zstd form may offer to any host. */
#define GT_APP_CAPABILITY "greentic.cap.app.v1"
#define GT_COMPONENT_CAPABILITY "greentic.cap.component.v1"
#define GT_TOOL_CAPABILITY "greentic.cap.tool.v1"
#define GT_STANDARD_CAPABILITIES                                                                   \
    GT_APP_CAPABILITY, "greentic.cap.messaging.provider.v1", "greentic.cap.events.provider.v1",    \
        GT_COMPONENT_CAPABILITY, GT_TOOL_CAPABILITY

#endif
