/** Any other class. We cannot see what it holds, so the model only says which variables can be used. */
import { LoadError } from "../../loading/load_error.ts";
import { stubFor } from "../api/members/stubs.ts";
import { CHECKED, typeMadeBy, variablesTakenBy } from "../api/operation.ts";
import { copiesAndMoves, destructor } from "../api/pointers/common.ts";
import { ADOPT, COPY, EMPTY, makes, MOVE, NOT_EMPTY, reads } from "../api/pointers/define.ts";
import type { DriverBuild } from "../driver/build.ts";
import { CallThrew } from "../driver/driver.ts";
import type { Cause } from "../driver/sanitizer_report.ts";
import { handleNamed } from "../read/classes.ts";
import { withoutArguments } from "../read/names.ts";
import { elementOf } from "./form.ts";
import type { FormType } from "./form_type.ts";
import { instancesOf, withOtherOptions } from "./instances.ts";
import { drop, FIRST_OWNER, type Prober, type ShortCall } from "./probe.ts";

/** No setting up would have prevented these. */
const BAD_FREES: (Cause | undefined)[] = [
  "use-after-free",
  "double-free",
  "bad-free",
  "second-close",
  "second-unmap",
  "mismatch",
];

/** Finds how much one more object takes. The first may set up what all of them share. */
function measure(prober: Prober): void {
  const { build, driver } = prober;
  const taken = (): number[] => driver.askAll(["bytes", "descriptors"]);
  if (!prober.runs(FIRST_OWNER)) return;
  const isSingle = !prober.runs(FIRST_OWNER, [ADOPT, 2, 2]) && prober.wasRefused(2);
  if (isSingle) build.atMost = 1;
  prober.runs(FIRST_OWNER, ...isSingle ? [drop(1)] : []);
  const before = taken();
  if (!prober.goesOn([ADOPT, 2, 2], ["size", 0])) return;
  const [bytes, descriptors] = taken().map((now, index) => now - before[index]!) as [
    number,
    number,
  ];
  // The variable itself is on the heap too.
  build.holds = { bytes: Math.max(0, bytes - prober.values.at(-1)!), descriptors };
  if (descriptors <= 0) prober.withdraw("a descriptor is open");
}

/** Whether a class that copies from a non-const has given up what it held, once its copy has ended. */
function handsOver(prober: Prober): boolean {
  const held = (...calls: ShortCall[]): number =>
    prober.runs(FIRST_OWNER, ...calls)
      ? prober.driver.ask("bytes") + prober.driver.ask("descriptors")
      : NaN;
  return prober.build.operations[COPY]!.parameters[0]!.mode === "mutate" &&
    held([COPY, 2, 1], drop(2)) < held();
}

/** Throws {@linkcode LoadError} unless some operation makes an object from nothing. */
export function requireMaker({ operations, errors, form }: DriverBuild): void {
  const makesOne = Object.values(operations).some((each) =>
    (each.member || each.name === ADOPT) && typeMadeBy(each) === CHECKED &&
    variablesTakenBy(each).length === 0
  );
  if (makesOne) return;
  const unlinked = Object.values(errors).find(({ isOfLinker }) => isOfLinker);
  if (unlinked) {
    throw new LoadError(`it does not link; name its libraries in LDFLAGS:\n  ${unlinked.message}`);
  }
  const [name, { reason = "" } = {}] =
    Object.entries(form.members!.overloads).find(([, { member, reason }]) =>
      reason && member === withoutArguments(form.type).split("::").at(-1)
    ) ?? [];
  const [refused] = form.members!.operations.flatMap((each) =>
    each.member?.overloads.length && typeMadeBy(each) === CHECKED && errors[each.name] || []
  );
  throw new LoadError(
    `ownbench finds no way to make one${
      name
        ? ` (for ${name}, ${reason})`
        : refused
        ? ` (with our arguments: ${refused.message})`
        : ""
    }; give an expression that makes one with --make, or a function in --fixtures. If another class returns it, check that class`,
  );
}

export const anyClass: FormType = {
  isForAnyClass: true,
  recognise(named) {
    const { all, isTemplate, isPointer, isFound, type, make, classes } = named;
    const form = {
      name: "class",
      type,
      isGuess: isFound,
      element: elementOf(type),
      uses: all.declaredIn("ownbench", "use").length > 0,
    } as const;
    if (isTemplate) {
      const instances = isPointer || named.isObserver || classes.length === 0
        ? []
        : instancesOf(named);
      return {
        main: instances.map((type) => ({
          ...form,
          type,
          uses: false,
          element: elementOf(type),
        })),
        extra: withOtherOptions(named).filter(() => instances.length > 0).map((type) => ({
          name: "members",
          type,
          element: elementOf(type),
          isOption: true,
          isGuess: true,
        })),
      };
    }
    // Such a class would leak if it were only destroyed.
    if (!make && handleNamed(all, type)) return { main: [] };
    const stub = !make && !type.includes("<") && classes[0] && stubFor(all, classes[0]);
    if (stub) return { main: [{ ...form, type: stub.type, definition: stub.definition }, form] };
    // Before C++17, no function can return a class that cannot be moved. So we also try the constructor itself.
    const [, called, given] = make?.match(/^\s*([\w:]+)\s*[({](.*)[)}]\s*$/s) ?? [];
    const isConstructor = called && classes.length > 0 && all.classesOf(called)[0] === classes[0];
    return { main: [{ ...form, make }, ...isConstructor ? [{ ...form, arguments: given }] : []] };
  },
  operations: ({ make, arguments: given = make ? "given_class::make()" : "", uses, members }) => [
    {
      ...makes(CHECKED, ADOPT, given, "adopt", { creates: { isHidden: true }, isFavoured: true }),
      // The user's arguments are plain C++, and the number is only for the model.
      code: given,
      parameters: [{ role: "new object", mode: "value" }],
    },
    destructor,
    ...copiesAndMoves.map((each) => ({ ...each, mayRefuseSelf: true as const })),
    ...given ? [makes(CHECKED, EMPTY, "", "empty", { optional: true })] : [],
    ...uses ? [reads("use()", "(ownbench::use(constant($p)), 1)", 1, NOT_EMPTY)] : [],
    reads("size", "sizeof(Ptr)", "anything", { onlyFor: "scenarios" }),
    reads("a descriptor is open", "((void)$p, openDescriptors() > 0)", 1, {
      ...NOT_EMPTY,
      onlyFor: "scenarios",
    }),
    ...members?.operations ?? [],
  ],
  required: ["destructor"],
  advice: ({ type }, missing, doesNotCompile) =>
    doesNotCompile || missing === "adopt"
      ? `${type} cannot be made and destroyed`
      : "it has no public destructor",
  probe(prober) {
    const { build, build: { form } } = prober;
    // A default constructor may refuse to run. In a class that we picked, it may also need something set up first.
    const isRefused = !form.make && form.arguments === undefined &&
      !prober.runs(FIRST_OWNER, drop(1)) &&
      (prober.wasRefused(1) || form.isGuess && !BAD_FREES.includes(prober.cause));
    if (isRefused) delete build.operations[ADOPT];
    requireMaker(build);
    measure(prober);
    // An old way to forbid a copy is to throw.
    for (const name of [COPY, MOVE]) {
      if (
        prober.has(name) && !prober.runs(FIRST_OWNER, [name, 2, 1]) &&
        prober.error instanceof CallThrew
      ) {
        prober.withdraw(name);
        if (name === COPY) prober.withdraw("copy constructor from a non-const");
      }
    }
    if (prober.has(COPY)) {
      build.copying = prober.has("adopt") && handsOver(prober) ? "hands over" : "deep";
    }
    return true;
  },
  describe: ({ copying }) =>
    `a class that ${
      copying === "none"
        ? "cannot be copied"
        : copying === "hands over"
        ? "hands over when it is copied"
        : "can be copied"
    }`,
  meetsContract: false,
  timing: {
    object: "nullptr",
    freed: -1,
    peers: (semantics) => [semantics === "value" ? "std-vector" : "std-unique-ptr"],
  },
};
