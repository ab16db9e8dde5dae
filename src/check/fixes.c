/* The usual fix for each finding that reading or building reports without one. */
#include "check/diagnosis.h"

#define AGAIN "get or build the pack again"
#define RELOCK "run `greentic-pack resolve` on the source, and build it again"

static const struct {
    const char *code, *fix;
} fixes[] = {
    {"COMPONENT_ID_DIFFERS", "use the id that the component gives itself"},
    {"COMPONENT_INVALID", "correct the component's files, or its entry in the source"},
    {"COMPONENT_NOT_A_COMPONENT", "replace the file with a Wasm component"},
    {"COMPONENT_NOT_EMBEDDED", "build without --bundle none"},
    {"COMPONENT_PIN_MOVED", "put the new digest in the resolve file, or restore the Wasm"},
    {"COMPONENT_REPEATED", "remove the later entry"},
    {"COMPONENT_SHADOWED", "remove one of the two files, or give it another id"},
    {"COMPONENT_TWO_SOURCES", "name the same file everywhere, or give each its own id"},
    {"FLOW_ENTRYPOINT_UNKNOWN", "name one of the flow's nodes"},
    {"FLOW_INVALID", "correct the flow at this place"},
    {"FLOW_ROUTE_UNKNOWN", "route to one of the flow's nodes"},
    {"PACK_CAPABILITIES_INVALID", "correct the offer under the extension's \"inline\""},
    {"PACK_CHAIN_UNCHECKED", "pass --strict or --trust to check the chain"},
    {"PACK_COMPONENT_REFS_INVALID",
     "list each component as HOST/PATH@sha256:DIGEST under \"refs\""},
    {"PACK_CONTENT_HASH", AGAIN},
    {"PACK_CONTENT_ONLY", "sign the pack again, so that its manifest is covered too"},
    {"PACK_DAMAGED", AGAIN},
    {"PACK_DEPLOYER_INVALID", "correct the contract under the extension's \"inline\""},
    {"PACK_ENTRY_CHANGED", AGAIN},
    {"PACK_ENTRY_FORBIDDEN", AGAIN},
    {"PACK_ENTRY_UNLISTED", AGAIN},
    {"PACK_LOCK_COMPONENT_DESCRIBE_FAILED",
     "have it export greentic:component/component-descriptor@0.6.0, or pass --no-component-doctor"},
    {"PACK_LOCK_COMPONENT_ID_MISMATCH", RELOCK},
    {"PACK_LOCK_COMPONENT_WORLD_FALLBACK", "build the component with a \"describe\" that works"},
    {"PACK_LOCK_DESCRIBE_HASH_MISMATCH", RELOCK},
    {"PACK_LOCK_OPERATION_MISSING", RELOCK},
    {"PACK_LOCK_OPERATION_STALE", RELOCK},
    {"PACK_LOCK_QA_SPEC_DECODE_FAILED", "correct the component's questions for this mode"},
    {"PACK_LOCK_QA_SPEC_MISSING", "have the component give questions, if only none, for each mode"},
    {"PACK_LOCK_SCHEMA_HASH_DESCRIBE_MISMATCH", "have the component describe the true hash"},
    {"PACK_LOCK_SCHEMA_HASH_LOCK_MISMATCH", RELOCK},
    {"PACK_MANIFEST_INVALID", AGAIN},
    {"PACK_MISSING_FILE", "add the file to the source, or correct the path"},
    {"PACK_MISSING_MANIFEST_CBOR", AGAIN},
    {"PACK_NAME_UNMARKED", "use the pack as it was built, or keep its names to ASCII"},
    {"PACK_PROVIDERS_INVALID", "correct the provider under the extension's \"inline\""},
    {"PACK_ROOT_UNCHECKED", "pass --trust with the root's certificate"},
    {"PACK_SBOM_DANGLING_PATH", AGAIN},
    {"PACK_SBOM_INVALID", AGAIN},
    {"PACK_SBOM_MISSING", "build the pack from its source with `greentic-pack build`"},
    {"PACK_SELF_SIGNED", "pass --pubkey, or sign with a certificate from a CA"},
    {"PACK_STATIC_ROUTES_INVALID", "correct the route under the extension's \"inline\""},
    {"PACK_TOP_FOLDER", AGAIN},
    {"PACK_UNSIGNED", "sign it with `greentic-pack sign` before you publish it"},
    {"PACK_UNTRUSTED", "get the pack from its publisher, or check the key or root that you gave"},
    {"PACK_VALIDATOR_FAILED", "get or build the validator again"},
    {"PACK_VALIDATOR_REQUIRED", "name a validator that can be run"},
    {"PACK_VALIDATOR_UNAVAILABLE", "name a validator that can be run"},
    {"SIDECAR_INVALID", "correct the sidecar, then run `greentic-pack resolve`"},
    {"SIGNATURE_UNCHECKED", "pass --pubkey with the signer's public key"},
    {"SOURCE_FILE_SHADOWED", "rename or remove one of the two files"},
    {"SOURCE_ITEM_DROPPED", "add the file, or run `greentic-pack update`"},
    {"SOURCE_NAMES_COLLIDE", "rename one of the two files"},
    {"SOURCE_NOT_A_FILE", "put a copy of the file here, if it belongs in the pack"},
    {"SOURCE_UNKNOWN_CAPABILITY", "use a standard id, unless your host accepts this one"},
    {"SOURCE_UNKNOWN_FIELD", "correct or remove the field, or start its name with \"x-\""},
};

const char *gt_usual_fix(const char *code)
{
    for (size_t i = 0; i < GT_COUNT(fixes); i++)
        if (gt_text_is(code, fixes[i].code))
            return fixes[i].fix;
    return "correct what the message names";
}
