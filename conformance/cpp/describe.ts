/** What a verdict says of a class beside its rules: which kind it is, and what was not tried. */
import { type DriverBuild, offeredRows } from "./driver/build.ts";
import { formOf } from "./forms/mod.ts";
import type { Plan } from "./forms/plan.ts";
import { calledBy } from "./statements/statement.ts";

export interface Description {
  /** The qualified name of the class. */
  class: string;
  /** The class and its kind, in words. */
  kind: string;
  /** The public members that no statement calls. */
  untried: string[];
  notes: string[];
}

export function describe(
  { className, named: { all, classes, weak } }: Plan,
  drivers: readonly DriverBuild[],
  notes: string[],
): Description {
  const [main, ...extras] = drivers as [DriverBuild, ...DriverBuild[]];
  const rows = drivers.flatMap((build) => [...offeredRows(build).values()]);
  const untriedOf = (owners: typeof classes, type: string): string[] => {
    const called = rows.flatMap((row) => calledBy(row, type));
    const names = all.interfaceOf(owners)
      .filter((each) => each.is !== "function" || each.result && !each.name.startsWith("operator"));
    return [...new Set(names.map(({ name }) => name))].filter((name) => !called.includes(name));
  };
  const forms = extras.map((build) => formOf(build).asExtra).join(" and ");
  return {
    class: className,
    kind: `${className}, ${formOf(main).describe(main)}${forms && `, with ${forms}`}`,
    untried: [
      ...untriedOf(classes, "Ptr"),
      ...untriedOf(weak ? all.classesOf(weak) : [], "Weak").map((name) => `weak ${name}`),
    ],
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
