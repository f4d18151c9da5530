/** What a verdict says of a class beside its rules: which kind it is, and what was not tried. */
import { resolve } from "node:path";
import { type DriverBuild, offeredRows } from "./driver/build.ts";
import { formOf, statementsFor } from "./forms/mod.ts";
import type { Plan } from "./forms/plan.ts";
import { isModelled } from "./forms/members.ts";
import { overloadName } from "./members/calls.ts";
import { calledBy } from "./statements/statement.ts";

export interface Description {
  /** The qualified name of the class, and the `file:line` at which it is declared. */
  class: string;
  declaredAt?: string;
  /** The class and its kind, in words. */
  kind: string;
  /**
   * Each public overload, with `true` if the model of pointers calls it, the reason why nothing can
   * call it, or `null` if generated calls may.
   */
  overloads: Record<string, string | true | null>;
  hasListedMembers: boolean;
  notes: string[];
}

export function describe(
  { className, named: { all, classes, weak } }: Plan,
  drivers: readonly DriverBuild[],
  caller: DriverBuild | undefined,
  notes: string[],
): Description {
  const [main, ...extras] = drivers as [DriverBuild, ...DriverBuild[]];
  const rows = drivers.flatMap((build) => [...offeredRows(build).values()]);
  const overloads: Description["overloads"] = { ...caller?.form.calls?.overloads };
  for (
    const [name, calls] of Map.groupBy(
      caller?.form.calls?.all.flatMap((call) => call.overloads.map((name) => ({ name, call }))) ??
        [],
      ({ name }) => name,
    )
  ) {
    if (calls.some(({ call }) => call.name in caller!.rows)) continue;
    const error = calls.map(({ call }) =>
      caller!.errors[statementsFor(caller!.form).findIndex((row) => row.name === call.name)]
    ).find(Boolean);
    overloads[name] = `it does not ${
      error?.includes("undefined") ? "link" : "compile"
    } with our arguments${error ? ` (${error.slice(0, 120)})` : ""}`;
  }
  for (
    const [owners, type] of formOf(main).seesObjects
      ? [[classes, "Ptr"], [weak ? all.classesOf(weak) : [], "Weak"]] as const
      : []
  ) {
    const called = rows.flatMap((row) => calledBy(row, type));
    // Of a template with several forms, the first has the members.
    for (const each of all.interfaceOf(owners.slice(0, 1))) {
      if (each.is !== "function" || each.name[0] === "~") continue;
      const name = (type === "Weak" ? "weak " : "") + overloadName(each);
      if (isModelled(each, called)) overloads[name] = true;
      else if (!(name in overloads)) overloads[name] = "no statement calls it";
    }
  }
  const place = classes[0] && all.placeOf(classes[0]);
  const forms = extras.map((build) => formOf(build).asExtra).join(" and ");
  return {
    class: className,
    kind: `${className}, ${formOf(main).describe(main)}${forms && `, with ${forms}`}`,
    declaredAt: place && `${resolve(main.confinement.cwd, place.file)}:${place.line}`,
    overloads,
    hasListedMembers: classes.length > 0,
    notes: [
      ...notes,
      ...classes.length > 0
        ? []
        : ["its members could not be listed, so some may not have been tried"],
      ...main.form.base === "Counted"
        ? ["its objects have a count of ours; --base checks it with a base of yours"]
        : [],
      ...main.atMost ? ["it refuses a second object, so only one existed at a time"] : [],
      ...main.throws === "nothing"
        ? ["exceptions are off, so no allocation or constructor was made to fail"]
        : [],
      ...main.throws === "constructors"
        ? ["it replaces operator new, so no allocation was made to fail"]
        : [],
    ],
  };
}
