import type { Profile } from "../profile.ts";
import type { Program, Step } from "./step.ts";

/** One line of JavaScript. A check only looks, so a shortened program may leave it out. */
export interface Line {
  code: string;
  check?: true;
}

/** Each helper, after the text that shows that a program needs it. */
const HELPERS: [string, string][] = [
  ["", "const log = [];"],
  ["events(", `const events = () => log.toSorted().join(", ") || "nothing";`],
  [
    "",
    `const resource = (name) => ({
  name, refs: 0, payload: 0, onDispose: [],
  clone() { return { ...this, refs: 0 }; },
  [Symbol.dispose]() { end(this, "disposed"); },
});
function end(r, how) {
  log.push(r.name + " " + how);
  const errors = [];
  for (const action of r.onDispose.splice(0)) try { action(); } catch (e) { errors.push(e); }
  if (errors.length > 0) throw errors[0];
}`,
  ],
  ["throws(", "function throws(action) { try { action(); return false; } catch { return true; } }"],
  [
    "probe(",
    `function probe(weak) {
  const owner = impl.weak.lock(weak);
  if (owner !== undefined) impl.release(owner);
  return owner === undefined ? "expired" : "locked";
}`,
  ],
  [
    "expect(",
    `function expect(what, actual, expected) {
  if (actual !== expected) throw new Error(\`expected \${what} to be \${expected}, but it was \${actual}\`);
}`,
  ],
];

/** The helpers that `body` uses, then `body`. */
export function withHelpers(body: string): string {
  const helpers = HELPERS.filter(([sign]) => body.includes(sign)).map(([, code]) => code);
  return `${helpers.join("\n")}\n\n${body}`;
}

function expression(step: Step): string {
  switch (step.op) {
    case "adopt":
      return `impl.adopt(${step.resource})`;
    case "adoptWith":
      return `impl.adoptWith(${step.resource}, (r) => end(r, "deleted"))`;
    case "fromUnique":
      return `impl.fromUnique.share(impl.fromUnique.adopt(${step.resource}))`;
    case "adoptInRegion":
      return `region.adopt(${step.resource})`;
    case "copy":
    case "move":
    case "release":
    case "surrender":
      return `impl.${step.op}(${step.from})`;
    case "reattach":
      return `impl.precounted.attach(impl.precounted.detach(${step.from}))`;
    case "assign":
      return `impl.assign(${step.target}, ${step.from})`;
    case "alias":
      return `impl.alias(${step.from}, resource("${step.member}"))`;
    case "observe":
      return `impl.weak.create(${step.from})`;
    case "lock":
    case "lockOrThrow":
      return `impl.weak.${step.op}(${step.from})`;
    case "forget":
      return `impl.weak.release(${step.from})`;
    case "write":
      return `impl.get(${step.from}).payload = ${step.payload}`;
    case "openRegion":
      return "var region = impl.openRegion()";
    case "closeRegion":
      return "region.close()";
    case "throw":
      return `{ throw new Error("the dispose failed"); }`;
    case "probe":
      return step.logged
        ? `log.push("${step.from} " + probe(${step.from}))`
        : `probe(${step.from})`;
    case "onDispose": {
      const callbacks = step.actions.map((action) =>
        `() => ${"out" in action ? `${action.out} = ` : ""}${expression(action)}`
      );
      return `${step.resource}.onDispose.push(${callbacks.join(", ")})`;
    }
  }
}

function* declarations(step: Step): Generator<string> {
  if (step.op === "onDispose") {
    for (const action of step.actions) {
      yield* declarations(action);
      if ("out" in action) yield `let ${action.out};`;
    }
  } else if ("resource" in step) yield `const ${step.resource} = resource("${step.resource}");`;
}

/** The program as JavaScript. This text is what runs, so a printed failure fails in the same way. */
export function print(program: Program, profile: Profile): Line[] {
  const value = profile.semantics === "value";
  const counts = !value && profile.operations.includes("useCount");
  const lines: Line[] = [];
  const check = (what: string, actual: string, expected: unknown): void => {
    lines.push({ code: `expect("${what}", ${actual}, ${JSON.stringify(expected)});`, check: true });
  };
  for (const { step, then } of program) {
    for (const code of declarations(step)) lines.push({ code });
    const call = expression(step);
    if (then.throws) {
      lines.push({ code: `expect("whether ${step.op} throws", throws(() => ${call}), true);` });
    } else {
      lines.push({ code: `${"out" in step ? `const ${step.out} = ` : ""}${call};` });
    }
    if (step.op === "onDispose") continue;
    if (step.op === "lock") check("whether it locked", `${step.out} !== undefined`, then.locked);
    check("what has happened", "events()", then.events.join(", ") || "nothing");
    for (const { name, gives, owners, payload } of then.handles) {
      check(`the resource of ${name}`, `impl.get(${name})?.name`, gives);
      if (counts) check(`the count of ${name}`, `impl.useCount(${name})`, owners);
      if (value) check(`the field of ${name}`, `impl.get(${name}).payload`, payload);
    }
  }
  return lines;
}
