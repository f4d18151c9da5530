/** What a verdict says of a class beside its rules: which kind it is, and what was not tried. */
import type { Plan } from "./build/forms.ts";
import { type DriverBuild, offeredRows } from "./driver/driver.ts";
import type { StatementType } from "./statements/statement.ts";

export interface Description {
  /** The class and its kind, in words. */
  kind: string;
  /** The public members that no statement calls. */
  untried: string[];
  notes: string[];
}

function kindOf({ form, copying, rows }: DriverBuild): string {
  if (form.name === "class") {
    const copies = {
      "none": "cannot be copied",
      "hands over": "hands over when it is copied",
    }[copying as string];
    return `a class that ${copies ?? "can be copied"}`;
  }
  const kind = {
    "none": "a unique pointer",
    "shares": "a shared pointer",
    "hands over": "a pointer that hands its object over when it is copied",
    "deep": "a value with deep copies",
    "on write": "a value that is copied on write",
    "observes": "an observer",
  }[copying];
  const isNullable = rows["empty pointer"] || copying === "observes";
  return kind + (form.name === "array" ? ", for arrays" : "") +
    (isNullable ? "" : ", with no empty state");
}

/** The members that a row calls on the variables whose letters are in `letters`. */
function calledBy({ name, code }: StatementType, letters: string): string[] {
  const variable = `\\$[${letters}]\\)?`;
  if (!new RegExp(variable).test(code)) return [];
  const operators = {
    "=": " = ",
    "->": "->",
    "[]": "\\[",
    "==": " == ",
    "!=": " != ",
    "<": " < ",
    ">": " > ",
    "<=": " <= ",
    ">=": " >= ",
  };
  return [
    ...[...code.matchAll(new RegExp(`${variable}\\.(operator[^(]+|\\w+)\\(`, "g"))].map((
      [, member],
    ) => member!),
    ...Object.entries(operators).filter(([, sign]) => new RegExp(variable + sign).test(code)).map((
      [sign],
    ) => `operator${sign}`),
    ...name.match(/operator(\*|!$| bool)|CopyTo/g) ?? [],
    ...name.includes("conversion to T*") ? ["operator T*"] : [],
  ];
}

export function describe(
  plan: Plan,
  drivers: readonly DriverBuild[],
  notes: string[],
): Description {
  const [main, ...extras] = drivers as [DriverBuild, ...DriverBuild[]];
  const rows = drivers.flatMap((build) => [...offeredRows(build).values()])
    .filter(({ name }) => name !== "raw contents");
  const untriedOf = (members: readonly string[], letters: string): string[] => {
    const called = new Set(rows.flatMap((row) => calledBy(row, letters)));
    // A conversion may have any spelling, such as that of a pointer to a member.
    const isTest = (name: string): boolean =>
      /^operator .*(\*|bool|unspecified|Restricted)/i.test(name);
    return members.filter((name) =>
      !called.has(name) &&
      !(isTest(name) && (called.has("operator bool") || called.has("operator T*")))
    );
  };
  const forms = extras.map(({ form }) =>
    form.name === "array" ? "its form for T[]" : "its deleter parameter"
  );
  return {
    kind: `${plan.className}, ${kindOf(main)}${
      forms.length > 0 ? `, with ${forms.join(" and ")}` : ""
    }`,
    untried: [
      ...untriedOf(main.form.members, "pd"),
      ...untriedOf(plan.weakMembers, "w").map((name) => `weak ${name}`),
    ],
    notes: [
      ...notes,
      ...plan.isRead ? [] : ["its members could not be listed, so some may not have been tried"],
      ...main.form.base === "Counted"
        ? ["its objects have a count of ours; --base checks it with a base of yours"]
        : [],
      ...main.throws === "nothing"
        ? ["exceptions are off, so no allocation or constructor was made to fail"]
        : [],
      ...main.throws === "constructors"
        ? ["it replaces operator new, so no allocation was made to fail"]
        : [],
    ],
  };
}
