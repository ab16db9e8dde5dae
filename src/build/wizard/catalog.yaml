# The built-in catalog of extensions. docs/wizards.md describes the format.
# `parts` only holds what the types share. The type custom-scaffold must stay the last.
parts:
- &qa
  - {id: pack_id, title: Pack id}
  - {id: display_name, title: Name that people see}
- &offer
  - {id: component_ref, title: Component, default: provider}
  - {id: op, title: Its operation, default: run}
  - {id: create_offer, title: Offer a capability, kind: boolean, default: "false"}
  - {id: offer_id, title: Offer id, default: default}
  - {id: cap_id, title: Capability id, default: greentic.cap.custom.v1}
  - {id: requires_setup, title: Needs setup, kind: boolean, default: "false"}
  - {id: qa_ref, title: File with the questions of the setup, default: qa/setup.json}
  - {id: hook_op_names, title: "Operations to hook, with commas", default: ""}
- &bare
  type: write_files
  files:
    README.md: |
      # {{qa.display_name}}

      An extension pack of the type `{{extension_type_id}}`. Check it with `greentic-pack lint`,
      and build it with `greentic-pack build`.
    pack.yaml: |
      pack_id: {{qa.pack_id|yaml}}
      version: 0.1.0
      kind: application
      publisher: Greentic
      components: []
      flows: []
      dependencies: []
      assets: []
- &wasm
  type: write_binary_files
  files: {"components/{{edit.component_ref}}/component.wasm": AGFzbQEAAAA=}
- &component
  type: write_files
  files:
    components/{{edit.component_ref}}/README.md: &stub |
      component.wasm is an empty module. Put the real component in its place.
    components/{{edit.component_ref}}/component.manifest.json: |
      {
        "id": {{edit.component_ref|json}},
        "version": "0.1.0",
        "supports": [],
        "world": "greentic:provider/schema-core@1.0.0",
        "profiles": {"default": "stateless", "supported": ["stateless"]},
        "capabilities": {"wasi": {}, "host": {}},
        "operations": [{"name": {{edit.op|json}}, "input_schema": {}, "output_schema": {}}],
        "resources": {},
        "dev_flows": {}
      }
    pack.yaml: |
      pack_id: {{qa.pack_id|yaml}}
      version: 0.1.0
      kind: application
      publisher: Greentic
      components:
      - id: {{edit.component_ref|yaml}}
        version: 0.1.0
        world: greentic:provider/schema-core@1.0.0
        supports: []
        profiles:
          default: stateless
          supported: [stateless]
        capabilities: {wasi: {}, host: {}}
        wasm: components/{{edit.component_ref}}/component.wasm
        operations:
        - {name: {{edit.op|json}}, input_schema: {}, output_schema: {}}
      flows: []
      dependencies: []
      assets: []
- &setup |
  {"id": "{{extension_type_id}}-setup", "version": "1.0.0", "questions": []}
- &schema |
  {"$schema": "https://json-schema.org/draft/2020-12/schema", "type": "object", "properties": {}}
- &main
  type: write_files
  files: {flows/main.ygtc: "id: main\ntype: messaging\nnodes: {}\n"}
- &listing_main
  type: write_files
  files:
    pack.yaml: |
      pack_id: {{qa.pack_id|yaml}}
      version: 0.1.0
      kind: application
      publisher: Greentic
      components:
      - id: {{edit.component_ref|yaml}}
        version: 0.1.0
        world: greentic:provider/schema-core@1.0.0
        supports: []
        profiles:
          default: stateless
          supported: [stateless]
        capabilities: {wasi: {}, host: {}}
        wasm: components/{{edit.component_ref}}/component.wasm
        operations:
        - {name: {{edit.op|json}}, input_schema: {}, output_schema: {}}
      flows:
      - id: main
        file: flows/main.ygtc
      dependencies: []
      assets: []

extension_types:
- id: messaging
  name: Messaging provider
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.messaging.provider.v1, op: send}
  templates: [{id: messaging-provider-v1, qa_questions: *qa, plan: [*bare]}]
- id: events
  name: Events provider
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.events.provider.v1, op: emit}
  templates: [{id: events-provider-v1, qa_questions: *qa, plan: [*bare]}]
- id: oauth
  name: OAuth provider
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.oauth.broker.v1, op: get-access-token}
  templates: [{id: oauth-provider-v1, qa_questions: *qa, plan: [*bare]}]
- id: mcp
  name: MCP provider
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.mcp.provider.v1, op: invoke}
  templates: [{id: mcp-provider-v1, qa_questions: *qa, plan: [*bare]}]
- id: state
  name: State provider
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.state.provider.v1, op: get}
  templates: [{id: state-provider-v1, qa_questions: *qa, plan: [*bare]}]
- id: telemetry
  name: Telemetry provider
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.telemetry.provider.v1, op: emit-span}
  templates: [{id: telemetry-provider-v1, qa_questions: *qa, plan: [*bare]}]
- id: secrets
  name: Secrets provider
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.secrets.provider.v1, op: get-secret}
  templates: [{id: secrets-provider-v1, qa_questions: *qa, plan: [*bare]}]
- id: admin
  name: Administration API
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.admin.api.v1, component_ref: admin, op: invoke,
    qa_ref: qa/admin-setup.json}
  templates:
  - id: admin-basic
    qa_questions: *qa
    plan: [*bare, *component, *wasm, {type: write_files, files: {qa/admin-setup.json: *setup}}]
- id: control
  name: Control chain
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.control.chain.v1, component_ref: controller, op: apply,
    qa_ref: qa/control-setup.json}
  templates:
  - id: control-basic
    qa_questions: *qa
    plan: [*bare, *component, *wasm, {type: write_files, files: {qa/control-setup.json: *setup}}]
- id: observer
  name: Observer
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.observer.hook.v1, component_ref: observer, op: observe,
    qa_ref: qa/observer-setup.json}
  templates:
  - id: observer-provider-v1
    qa_questions: *qa
    plan: [*bare, *component, *wasm, {type: write_files, files: {qa/observer-setup.json: *setup}}]
- id: deployer
  name: Deployer
  canonical_extension_key: greentic.deployer.v1
  edit_questions:
  - {id: contract_id, title: Contract id, default: greentic.deployer.example.v1}
  - {id: component_ref, title: Component, default: deployer}
  - {id: supported_ops, title: Operations, default: "generate,plan,apply,destroy,status,rollback"}
  templates:
  - id: deployer-basic
    qa_questions: *qa
    plan:
    - *bare
    - *wasm
    - type: write_files
      files:
        assets/schemas/deployer-input.schema.json: *schema
        assets/schemas/deployer-plan.schema.json: *schema
        assets/examples/sample-input.json: "{}\n"
        components/{{edit.component_ref}}/README.md: *stub
        components/{{edit.component_ref}}/component.manifest.json: |
          {
            "id": {{edit.component_ref|json}},
            "version": "0.1.0",
            "supports": [],
            "world": "greentic:provider/schema-core@1.0.0",
            "profiles": {"default": "stateless", "supported": ["stateless"]},
            "capabilities": {"wasi": {}, "host": {}},
            "operations": [],
            "resources": {},
            "dev_flows": {}
          }
        flows/generate.ygtc: "id: generate\ntype: messaging\nnodes: {}\n"
        flows/plan.ygtc: "id: plan\ntype: messaging\nnodes: {}\n"
        flows/apply.ygtc: "id: apply\ntype: messaging\nnodes: {}\n"
        flows/destroy.ygtc: "id: destroy\ntype: messaging\nnodes: {}\n"
        flows/status.ygtc: "id: status\ntype: messaging\nnodes: {}\n"
        flows/rollback.ygtc: "id: rollback\ntype: messaging\nnodes: {}\n"
- id: runtime-capability
  name: Runtime capability
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.runtime.execution.v1, component_ref: runtime, op: run,
    qa_ref: qa/runtime-setup.json}
  templates:
  - id: runtime-capability-basic
    qa_questions: *qa
    plan: [*bare, *component, *wasm, *main, *listing_main, {type: write_files, files: {
      qa/runtime-setup.json: *setup,
      assets/runtime/README.md: "Files that the capability reads as it runs.\n",
      assets/schemas/runtime-input.schema.json: *schema,
      assets/schemas/runtime-output.schema.json: *schema,
      assets/examples/runtime-input.json: "{}\n"}}]
- id: contract
  name: Contract
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.contract.bundle.v1, component_ref: contract-hook, op: validate,
    qa_ref: qa/contract-setup.json}
  templates:
  - id: contract-basic
    qa_questions: *qa
    plan: [*bare, *component, *wasm, *main, *listing_main, {type: write_files, files: {
      qa/contract-setup.json: *setup,
      assets/contracts/README.md: "The states of the contract, and the rules between them.\n",
      assets/contracts/transitions.yaml: "version: 1\nstates: []\ntransitions: []\n",
      assets/contracts/rules.yaml: "version: 1\nrules: []\n",
      assets/schemas/contract.schema.json: *schema,
      assets/examples/contract.example.json: "{}\n"}}]
- id: ops
  name: Operations
  edit_questions: *offer
  defaults: {cap_id: greentic.cap.ops.execution.v1, component_ref: ops-provider, op: execute,
    qa_ref: qa/ops-setup.json}
  templates:
  - id: ops-basic
    qa_questions: *qa
    plan: [*bare, *component, *wasm, *main, *listing_main, {type: write_files, files: {
      qa/ops-setup.json: *setup,
      assets/ops/ops.yaml: "version: 1\nops:\n- id: {{edit.op|yaml}}\n",
      assets/schemas/ops-input.schema.json: *schema,
      assets/schemas/ops-output.schema.json: *schema,
      assets/examples/ops-input.json: "{}\n"}}]
- id: capability-offer
  name: Capability offer
  edit_questions: *offer
  templates:
  - id: capability-offer-v1
    qa_questions: *qa
    plan: [*bare, {type: write_files, files: {qa/setup.json: *setup}}]
- id: custom-scaffold
  name: Something else
  edit_questions: *offer
  templates: [{id: custom-scaffold-template, qa_questions: *qa, plan: [*bare, *main]}]
