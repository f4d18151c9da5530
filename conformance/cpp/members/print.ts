/** Writes a program of calls as C++ that needs nothing of ours. */
import type { DriverBuild } from "../driver/build.ts";
import { statementsFor } from "../forms/mod.ts";
import { mainFor, type StandAlone, whole } from "../print/program.ts";
import { failing, indented } from "../print/statements.ts";
import type { Statement } from "../statements/statement.ts";
import { BLOCK, type Call, codeOf, END, hasVariable } from "./call.ts";
import type { Stop } from "./program.ts";

/** Equal lines in a row become a loop. */
function withLoops(lines: readonly string[]): string[] {
  const runs: [line: string, times: number][] = [];
  for (const line of lines) {
    if (runs.at(-1)?.[0] === line) runs.at(-1)![1]++;
    else runs.push([line, 1]);
  }
  return runs.flatMap(([line, times]) =>
    times > 2
      ? `for (int i = 0; i < ${times}; i++) ${
        line.startsWith("try") || line.includes("; ") ? `{ ${line} }` : line
      }`
      : Array(times).fill(line)
  );
}

export function printCalls(
  build: DriverBuild,
  statements: readonly Statement[],
  stop: Stop,
): StandAlone {
  const { all, types, definitions } = build.form.calls!;
  const callOf = (name: string): Call | undefined => all.find((call) => call.name === name);
  const made = statements.filter(({ out, threw }) => out && !threw);
  const ended = statements.filter(({ name }) => name === END).map(({ operands }) => operands[0]!);
  // A variable is on the stack if the program ends just as its scope would end it, or stops first.
  const tail = statements.slice(statements.findLastIndex(({ name }) => name !== END) + 1).map((
    { operands },
  ) => operands[0]!);
  const isBlock = (variable: number): boolean =>
    callOf(made.find(({ out }) => out === variable)!.name)!.makes === BLOCK;
  const left = made.map(({ out }) => out!).filter((each) =>
    (tail.includes(each) || !ended.includes(each)) && !isBlock(each)
  ).reverse();
  const isScoped = tail.filter((each) => !isBlock(each)).every((each, index) =>
    left[index] === each
  );
  const isOnHeap = (variable: number): boolean =>
    !isBlock(variable) && (!isScoped || ended.includes(variable) && !tail.includes(variable));
  const names = new Map(made.map(({ out, name }, index) => {
    const { makes } = callOf(name)!;
    return [out!, `${makes === "Ptr" ? "a" : makes === BLOCK ? "block" : "arg"}${index + 1}`];
  }));
  const valueOf = (variable: number): string => {
    const stars = Number(isOnHeap(variable)) +
      Number(!!callOf(made.find(({ out }) => out === variable)!.name)!.holder);
    return stars > 0 ? `(${"*".repeat(stars)}${names.get(variable)})` : names.get(variable)!;
  };
  const read = (name: string, operands: readonly (number | string)[]): string => {
    const row = statementsFor(build.form)[build.rows[name]!.row]!;
    return row.code.replace(/\$(\w)/g, (_, letter) => {
      const index = row.operands.findIndex(({ placeholder }) => placeholder === letter);
      return row.operands[index]!.type === "number"
        ? `${operands[index]}`
        : valueOf(operands[index] as number);
    });
  };

  const lines = statements.flatMap((statement): string[] => {
    const { name, operands, out, threw, failAt } = statement;
    const call = callOf(name);
    if (name === END) return isOnHeap(operands[0]!) ? [`delete ${names.get(operands[0]!)};`] : [];
    if (!call) return [`${read(name, operands)};`];
    const code = codeOf(
      call,
      (argument, index) =>
        hasVariable(argument)
          ? valueOf(operands[index]!)
          : argument.choices?.[operands[index]!]?.replace(/^\+/, "") ?? `${operands[index]}`,
    ).replaceAll(".template ", ".");
    const [type, own] = [call.holder ?? call.makes, names.get(out!) ?? "made"];
    const isLast = statement === statements.at(-1);
    // With one pair of parentheses, `T a(U())` would declare a function.
    const given = code === ""
      ? "{}"
      : /^[\w:<>, ]+\(\w*\)$/.test(code) && !/\(\d+\)$/.test(code)
      ? `((${code}))`
      : `(${code})`;
    const action = !type
      ? `${code};`
      : !threw && !isLast && isOnHeap(out!)
      ? `auto* ${own} = new ${type}${code === "" ? "()" : `(${code})`};`
      : `${type} ${own}${given};`;
    if (threw || failAt && isLast) {
      return [failing(`try { ${action} } catch (...) {}`, failAt, "testing::")];
    }
    return [failing(action, type ? undefined : failAt, "testing::")];
  });
  const { variable = 0, values, equals } = stop.wrong ?? {};
  if (equals) lines.push(`assert(${valueOf(variable)} == ${valueOf(equals)});`);
  if (values) {
    lines.push(
      `const int expected[] = {${[...values, 0].join(", ")}};`,
      `assert(${read("its size", [variable])} == ${values.length});`,
      `for (int i = 0; i < ${values.length}; i++) assert(${
        read("its element", [variable, "i"])
      } == expected[i]);`,
    );
  }
  const text = withLoops(lines).join("\n");
  const used = Object.keys(types).filter((alias) => new RegExp(`\\b${alias}\\b`).test(text));
  const spelt = (line: string): string =>
    line.replace(
      /"(?:\\.|[^"\\])*"|(?<![\w:.])(Ptr|Block|(Text)?Type\w+)\b/g,
      (word) =>
        word === "Ptr"
          ? build.form.type.replace(/^::/, "")
          : /^[\w:<>, ]+$/.test(types[word] ?? "") && !/^\w+ \w/.test(types[word]!)
          ? types[word]!
          : word,
    );
  const body = withLoops(lines).map(spelt);
  const aliases = used.filter((alias) => new RegExp(`(?<!::)\\b${alias}\\b`).test(body.join("\n")))
    .map((alias) => `using ${alias} = ${types[alias]};`);
  const run = [...aliases, "void run() {", ...indented(body), "}"].join("\n");
  return whole(build, run, mainFor(stop.leak), {
    globals: used.flatMap((alias) => definitions[alias] ?? []),
    log: stop.log,
  });
}
