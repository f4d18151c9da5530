/** What a verdict says of a class beside its rules: which kind it is, and what was not tried. */
import { resolve } from "node:path";
import type { Members } from "../api/members/common.ts";
import { isModelled, overloadName } from "../api/members/overloads.ts";
import { CHECKED, membersCalledBy } from "../api/operation.ts";
import type { DriverBuild } from "../driver/build.ts";
import { formOf } from "../forms/mod.ts";
import type { Plan } from "../forms/plan.ts";

/** Each public overload. One with no `reason` is called by generated programs, unless it `isModelled`. */
type Overloads = Record<string, Members["overloads"][string] & { isModelled?: true }>;

export interface Description {
  /** The qualified name of the class, and the `file:line` at which it is declared. */
  class: string;
  declaredAt?: string;
  /** The class and its kind, in words. */
  kind: string;
  overloads: Overloads;
  /** The classes that it returns, and whose members are called too. */
  children: string[];
  /** Set if only calls of its members could check it, and those could not be listed. */
  lacksMembers: boolean;
  notes: string[];
}

/** The overloads of a driver's members, with a reason for each whose operations were all left out. */
function overloadsOf({ form: { members }, operations, errors }: DriverBuild): Overloads {
  return Object.fromEntries(
    Object.entries(members!.overloads).map(([name, overload]) => {
      const own = members!.operations.filter(({ member }) => member?.overloads.includes(name));
      if (own.length === 0 || own.some((each) => each.name in operations)) return [name, overload];
      const error = own.map((each) => errors[each.name]).find(Boolean);
      const said = error ? ` (${error.message.slice(0, 120)})` : "";
      return [name, {
        ...overload,
        reason: `it does not ${error?.isOfLinker ? "link" : "compile"} with our arguments${said}`,
      }];
    }),
  );
}

export function describe(
  { className, named: { all, classes, weak } }: Plan,
  drivers: readonly DriverBuild[],
  caller: DriverBuild | undefined,
  notes: string[],
): Description {
  const [main, ...extras] = drivers as [DriverBuild, ...DriverBuild[]];
  const specified = drivers.flatMap(({ operations }) => Object.values(operations));
  const overloads = caller ? overloadsOf(caller) : {};
  const pointers = caller === main
    ? []
    : [[classes, CHECKED], [weak ? all.classesOf(weak) : [], "Weak"]] as const;
  for (const [owners, type] of pointers) {
    const called = membersCalledBy(specified, type);
    const prefix = type === "Weak" ? "weak " : "";
    // Of a template with several forms, the first has the members.
    for (const each of all.interfaceOf(owners.slice(0, 1))) {
      if (each.is !== "function" || each.name[0] === "~") continue;
      const [name, member] = [prefix + overloadName(each), prefix + each.name];
      if (isModelled(each, called)) overloads[name] = { member, isModelled: true };
      else overloads[name] ??= { member, reason: "no operation calls it" };
    }
  }
  const { children = [] } = caller?.form.members ?? {};
  // A handle of C may be declared by nothing but its alias.
  const [declared] = [...classes, ...all.lookUp(className)];
  const place = declared && all.placeOf(declared);
  const isUnread = classes.length === 0 && !main.form.handle;
  const forms = extras.map((build) => formOf(build).asExtra).join(" and ");
  return {
    class: className,
    kind: `${className}, ${formOf(main).describe(main)}${forms && `, with ${forms}`}`,
    declaredAt: place && `${resolve(main.confinement.cwd, place.file)}:${place.line}`,
    overloads,
    children,
    lacksMembers: isUnread && caller === main,
    notes: [
      ...notes,
      ...!isUnread ? [] : ["its members could not be listed, so some may not have been tried"],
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
