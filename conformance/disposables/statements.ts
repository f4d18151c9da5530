/** Writes what the caller did in the check as the statements that a user would write. */
import type { Action, Call } from "./caller.ts";
import { type Run, TOUCHED } from "./run.ts";
import type { Line } from "./steps.ts";

export const append = (files: readonly string[]): string =>
  `for (const file of ${
    JSON.stringify(files).replaceAll(",", ", ")
  }) appendFileSync(file, "some text\\n");`;

function memberOf(key: PropertyKey | undefined): string {
  if (typeof key === "symbol") {
    return key === Symbol.dispose ? "[Symbol.dispose]" : "[Symbol.asyncDispose]";
  }
  return key === undefined ? "" : `.${key}`;
}

/** With `hasClock`, the program has `elapse`. */
export function statementsOf(
  { actions, it, failed }: Run,
  lines: readonly Line[],
  hasClock: boolean,
): string[] {
  // A call that a callback has made is a part of that callback's code.
  const ended = actions.flatMap((each) =>
    each.does === "end" && typeof each.of === "object" && each.of.line !== undefined ? each.of : []
  );
  const nameOf = (call: Call): string | false =>
    ended.includes(call) && `result${ended.indexOf(call) + 1}`;

  function called(call: Call, code: string): string {
    if (call.outcome === "threw") {
      return call.isPromise ? `${code}.catch(() => {});` : `try { ${code}; } catch {}`;
    }
    return nameOf(call) ? `const ${nameOf(call)} = ${code};` : `${code};`;
  }

  /** A number stands for a wait of that many milliseconds. */
  function made(call: Call, code: string): (string | number)[] {
    const { ms = 0, timers = 0 } = call.wait ?? {};
    if (!it) return [called(call, code), ms];
    return [
      timers > 0
        ? `[it] = await Promise.all([${code}, elapse(${ms})]);`
        : `it = ${call.isPromise ? "await " : ""}${code};`,
      ...Object(it).listenerCount ? ['it.on("error", () => {});'] : [],
    ];
  }

  function written(action: Action): (string | number)[] {
    if (action.does === "wait") return [action.ms];
    if (action.does === "end") {
      const { of, member } = action;
      const name = typeof of === "number" ? `lentObjects[${of}]` : nameOf(of);
      const value = typeof of === "object" && of.isPromise ? `(await ${name})` : name;
      return name ? [`try { await ${value}${memberOf(member)}(); } catch {}`] : [];
    }
    const line = lines[action.line ?? -1];
    switch (line?.does) {
      case "make":
        return made(action as Call, line.code);
      case "call":
      case "dispose":
        return [called(action as Call, line.code)];
      case "tick":
        return ["await nextTimer();"];
      case "emit":
        return ["emit();"];
      case "abort":
        return ["controller.abort();"];
      case "touch":
        return [append(TOUCHED)];
      case "fail":
        return failed ? [`failOnce("${failed.name}", ${failed.nth});`] : [];
      default:
        return [];
    }
  }

  // Several waits in a row become one.
  const merged: (string | number)[] = [];
  for (const each of actions.flatMap(written)) {
    const last = merged.at(-1);
    if (typeof each === "number" && typeof last === "number") {
      merged[merged.length - 1] = last + each;
    } else merged.push(each);
  }
  return merged.map((each) =>
    typeof each === "string"
      ? each
      : hasClock && each > 0
      ? `await elapse(${each});`
      : "await settle();"
  );
}
