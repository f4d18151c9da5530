import type { Profile } from "../verdict/profile.ts";
import type { Line, Program, Step } from "./step.ts";

/** `wait` goes before a call whose result may have to be awaited. */
function expression(step: Step, wait: string): string {
  const chain = (calls: readonly string[], first: string): string =>
    calls.reduce((argument, call) => `${wait}impl.${call}(${argument})`, first);
  switch (step.op) {
    case "adopt":
      return chain(step.calls ?? [step.op], step.resource);
    case "adoptWith":
      return `${wait}impl.adoptWith(${step.resource}, deleter)`;
    case "adoptInRegion":
      return `${wait}${step.region}.adopt(${step.resource})`;
    case "acquire":
      return `${wait}impl.acquire(key("${step.key}"), () => ${step.resource})`;
    case "copy":
    case "move":
      return chain(step.calls ?? [step.op], step.from);
    case "release":
    case "surrender":
      return `${wait}impl.${step.op}(${step.from})`;
    case "assign":
      return `${wait}impl.assign(${step.target}, ${step.from})`;
    case "alias":
      return `${wait}impl.alias(${step.from}, resource("${step.member}"))`;
    case "link":
      return `${wait}impl.cycles.link(${step.target}, ${step.from})`;
    case "collect":
      return `${wait}impl.cycles.collect()`;
    case "observe":
      return `impl.weak.create(${step.from})`;
    case "lock":
    case "lockOrThrow":
      return `${wait}impl.weak.${step.op}(${step.from})`;
    case "forget":
      return `impl.weak.release(${step.from})`;
    case "write":
      return `impl.get(${step.from}).payload = ${step.payload}`;
    case "openRegion":
      return "impl.openRegion()";
    case "closeRegion":
      return `${wait}${step.region}.close()`;
    case "releaseAgain":
      return `${wait}attempt(() => impl.release(${step.from}))`;
    case "getStale":
      return `impl.get(${step.from})`;
    case "adoptBorrowed":
      return `(impl.markBorrowed(${step.resource}), ${wait}impl.adopt(${step.resource}))`;
    case "throw":
      return `throw ${step.error}`;
    case "probe":
      return `probe(${step.from}${step.logged ? `, "${step.from}"` : ""})`;
    case "onDispose":
      return `onDispose(${step.resource}, ${
        step.actions.map((action) => {
          const code = expression(action, wait);
          return action.op === "probe"
            ? code
            : callback("out" in action ? `${action.out} = ${code}` : code);
        }).join(", ")
      })`;
  }
}

/** The operation that a step calls, where the step has another name. */
const OPERATION_OF: Partial<Record<Step["op"], string>> = {
  adoptInRegion: "region.adopt",
  closeRegion: "region.close",
  link: "cycles.link",
  collect: "cycles.collect",
  lock: "weak.lock",
  lockOrThrow: "weak.lockOrThrow",
  forget: "weak.release",
  releaseAgain: "release",
  getStale: "get",
  adoptBorrowed: "adopt",
};

function callback(code: string): string {
  if (code.includes("yield ")) return `function* () { ${code}; }`;
  return code.startsWith("throw ") ? `() => { ${code}; }` : `() => void (${code})`;
}

function* declarations(step: Step): Generator<string> {
  if (step.op === "onDispose") {
    for (const action of step.actions) {
      yield* declarations(action);
      if ("out" in action) yield `let ${action.out};`;
    }
  } else if (step.op === "throw") yield `const ${step.error} = ${step.value};`;
  else if ("resource" in step) yield `const ${step.resource} = resource("${step.resource}");`;
}

/** The program as the body of a generator, with a check of all that the model knows after each step. */
export function print(program: Program, profile: Profile): Line[] {
  const value = profile.semantics === "value";
  const counts = !value && profile.operations.includes("useCount");
  const wait = profile.disposal === "immediate" ? "" : "yield ";
  const lines: Line[] = [];
  const check = (what: string, actual: string, expected: unknown): void => {
    lines.push(["check", `expect("${what}", ${actual}, ${JSON.stringify(expected)});`]);
  };
  for (const { step, then } of program) {
    for (const code of declarations(step)) lines.push(["line", code]);
    const call = expression(step, wait);
    if (then.throws) {
      const expectation = then.errors.length > 0 ? "expectReaches" : "expectThrows";
      const args = [`"${OPERATION_OF[step.op] ?? step.op}"`, callback(call), ...then.errors];
      lines.push(["line", `${wait}ledger.${expectation}(${args.join(", ")});`]);
    } else lines.push(["line", `${"out" in step ? `const ${step.out} = ` : ""}${call};`]);
    if (step.op === "onDispose") continue;
    if (step.op === "lock") {
      check(
        "the result of lock",
        `${step.out} === undefined ? "none" : "an owner"`,
        then.locked ? "an owner" : "none",
      );
    }
    if (!then.hasDeadCycle) {
      lines.push(["check", `expectEvents(${then.events.map((each) => `"${each}"`).join(", ")});`]);
    }
    for (const { name, gives, owners, payload } of then.handles) {
      check(`the resource of ${name}`, `impl.get(${name})?.name`, gives);
      if (counts && !then.hasDeadCycle) {
        check(`the count of ${name}`, `impl.useCount(${name})`, owners);
      }
      if (value) check(`the field of ${name}`, `impl.get(${name}).payload`, payload);
    }
  }
  return lines;
}
