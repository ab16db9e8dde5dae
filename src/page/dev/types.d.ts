// The answers of src/dev/live/api.c.

interface Finding {
  severity: "error" | "warning" | "note";
  code?: string;
  message: string;
  file?: string;
  line: number;
  hint?: string;
}

interface Build {
  number: number;
  ok: boolean;
  ms: number;
  findings: Finding[];
}

interface FlowNode {
  call: string;
  is_component: boolean;
  line: number;
  edges: { to: string; label: string }[];
}

interface Flow {
  file?: string;
  start?: string;
  nodes: Record<string, FlowNode>;
}

interface Pack {
  id: string;
  version: string;
  default_flow?: string;
  locales: string[];
  flows: Record<string, Flow>;
}

interface Place {
  flow: string;
  node: string;
}

interface Visit extends Place {
  failed: boolean;
  microseconds: number;
}

interface Step extends Visit {
  input?: unknown;
  output?: unknown;
  error?: string;
  log: string[];
}

interface Failure extends Partial<Place> {
  message: string;
  hint: string;
  file?: string;
  line?: number;
}

interface Turn {
  sent: Message;
  replies: Reply[];
  status: "done" | "pending" | "failed";
  restarted: boolean;
  path: Visit[];
  /** Where the flow waited before this turn, if the turn went on from there. */
  resumed?: Place;
  /** Where it waits after this turn. */
  waiting?: Place;
  failure?: Failure;
}

interface Trace {
  input: unknown;
  result?: unknown;
  steps: Step[];
}

interface State {
  build: Build;
  /** The last good build. */
  pack?: Pack;
  session: string;
  flow?: string;
  tenant: string;
  turns: Turn[];
}
