/** What a name says of a value or of a method, where no type says it. A name is cut into words, which `_` joins here. */
import { wordsOf } from "../loading/names.ts";
import type { Parameter, Type } from "./description.ts";

const CHILDREN = "(child|resource|disposable|connection|client|session|socket|worker|handle)";

const NAMES = {
  duration:
    /(^|_)(ms|millis|interval|timeout|delay|ttl|wait|period|duration|age|threshold|debounce|throttle|time|frequency|periodic_flush)($|_)/,
  count: /(^|_)(max|min|size|limit|count|concurrency|length|capacity|retries|n)($|_)/,
  offset: /(^|_)(offset|position|index|start|port)$/,
  descriptor: /^fd$/,
  folder: /(^|_)(dir|dirname|directory|folder|cwd|root)s?$/,
  file: /(^|_)(f?path|file|filename|filepath|dest|destination|location)s?$|file_name$/,
  schedule: /cron|^(expression|pattern|schedule)$/,
  encoding: /encoding$/,
  url: /(^|_)(url|uri|endpoint)$/,
  callback: /^(on_.*|cb|fn|func|done|task|job|worker|action)$|(callback|listener|handler|fn)$/,
  factory: new RegExp(
    `^(create|make|factory)$|^(create|make|open)_${CHILDREN}$|${CHILDREN}_factory$`,
  ),
  /** What a method acts on, so `close(id)` does not close the object itself. */
  subject: new RegExp(`^(${CHILDREN}|s?id|key|name|fd|obj|object|item|conn)$|_id$`),
  subscribes: /^(subscribe|listen|observe|on)($|_)|^add_.*listener$/,
  /** What such a function returns is someone else's. */
  getter: /^(get|find|look_?up|current|borrow|peek)($|_)/,
  log: /^(log|logger|info|warn|debug|trace|verbose|error)$/,
  maker: /^(create|make|open|watch|start|connect|from|new)($|_)/,
  options: /(^|_)(opts|options|config|settings|params)$/,
  bytes: /^(buf|buffer|bytes|chunk|data)$/,
  flag:
    /^(is|has|use|should|enable|no|auto)_|^(sync|lazy|persistent|recursive|mkdir|append|writable|readable|immediate|unref)$/,
  signal: /signal$/,
  emitter: /(emitter|bus|source)$/,
  target: /(^|_)(event_)?target$/,
  child: /(child|disposable|resource)$/,
  shutdown: /^(shut_?down|terminate|tear_?down|clean_?up)$/,
  /** After such a method, only the dispose is sure to be legal. */
  ends:
    /^(end|shut_?down|terminate|abort|kill|finish|finalize|dispose|destroy|close|drain|cancel|exit|quit|tear_?down|clean_?up|move|unlink|del)($|_(async|sync|all|soon|gracefully))/,
} as const;

export const suggests = (name: string, what: keyof typeof NAMES): boolean =>
  NAMES[what].test(wordsOf(name).join("_"));

const CHILD: Type = {
  is: "object",
  fields: ["[Symbol.dispose]", "dispose", "close", "destroy"].map((name) => ({
    name,
    type: { is: "function", returns: { is: "nothing" } },
    isOptional: false,
  })),
};

const TYPES: [keyof typeof NAMES, Type][] = [
  ["factory", { is: "function", returns: CHILD }],
  ["callback", { is: "function", returns: { is: "nothing" } }],
  ["flag", { is: "boolean" }],
  ["signal", { is: "signal" }],
  ["emitter", { is: "emitter" }],
  ["target", { is: "target" }],
  ["child", CHILD],
  ["descriptor", { is: "union", of: [{ is: "string" }, { is: "number" }] }],
  ["bytes", { is: "bytes" }],
  ...(["folder", "file", "schedule", "encoding", "url"] as const).map((
    what,
  ): [typeof what, Type] => [what, { is: "string" }]),
  ...(["duration", "count", "offset"] as const).map((
    what,
  ): [typeof what, Type] => [what, { is: "number" }]),
];

export const typeByName = (name: string): Type =>
  TYPES.find(([what]) => suggests(name, what))?.[1] ?? { is: "unknown" };

/** A parameter of plain JavaScript. `source` is its function, which shows what it reads from an object of options. */
export function untyped(name: string, source: string, isOptional: boolean): Parameter {
  const word = RegExp.escape(name);
  const patterns = name.startsWith("{")
    ? [name]
    : [...source.matchAll(new RegExp(`(\\{[^{}]*\\})\\s*=\\s*${word}\\b`, "g"))].map(([, each]) =>
      each!
    );
  if (!name.startsWith("{") && !suggests(name, "options")) {
    return { name, type: typeByName(name), isOptional: isOptional && !suggests(name, "subject") };
  }
  const fields = new Set([
    ...source.match(new RegExp(`(?<=\\b${word}\\??\\.)\\w+`, "g")) ?? [],
    ...patterns.flatMap((each) => each.match(/(?<=[{,]\s*)\w+/g) ?? []),
  ]);
  return {
    name,
    isOptional,
    type: {
      is: "object",
      fields: [...fields].map((name) => ({ name, type: typeByName(name), isOptional: true })),
    },
  };
}
