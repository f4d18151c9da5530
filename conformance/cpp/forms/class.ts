/** Any other class. We cannot see what it holds, so the model only says which variables can be used. */
import type { Prober, Step } from "../probe.ts";
import { copiesAndMoves } from "../statements/common.ts";
import { adopt, empty, end } from "../statements/effects.ts";
import { COPY, does, EMPTY, makes, notEmpty, reads } from "../statements/statement.ts";
import type { FormType } from "./form.ts";
import { instancesOf } from "./instances.ts";
import { statementsOf } from "../members/call.ts";
import { stubFor } from "../members/stubs.ts";
import { LoadError } from "../../loading/load_error.ts";

const ADOPT: Step = ["adopt", 1, 1];

/** Finds how much one more object takes. The first may set up what all of them share. */
function measure(prober: Prober): void {
  const { build, driver } = prober;
  const taken = (): number[] => [driver.measure("bytes"), driver.measure("descriptors")];
  if (!prober.runs(ADOPT)) return;
  const isSingle = !prober.runs(ADOPT, ["adopt", 2, 2]) && prober.wasRefused(2);
  if (isSingle) build.atMost = 1;
  prober.runs(ADOPT, ...isSingle ? [["destructor", 0, 1] as Step] : []);
  const before = taken();
  if (!prober.goesOn(["adopt", 2, 2], ["size", 0])) return;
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
  const held = (...steps: Step[]): number =>
    prober.runs(ADOPT, ...steps)
      ? prober.driver.measure("bytes") + prober.driver.measure("descriptors")
      : NaN;
  return prober.driver.typeOf(COPY)!.code === "$p" &&
    held([COPY, 2, 1], ["destructor", 0, 2]) < held();
}

export const anyClass: FormType = {
  recognise(named) {
    const { all, isTemplate, isPointer, isFound, type, make, classes } = named;
    const form = {
      name: "class",
      type,
      isGuess: isFound,
      element: type.includes("testing::") ? "copies" : undefined,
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
          element: type.includes("testing::") ? "copies" : undefined,
        })),
      };
    }
    const stub = !make && !type.includes("<") && classes[0] && stubFor(all, classes[0]);
    if (stub) return { main: [{ ...form, type: stub.type, definition: stub.definition }, form] };
    // Before C++17, no function can return a class that cannot be moved. So we also try the constructor itself.
    const [, called, given] = make?.match(/^\s*([\w:]+)\s*[({](.*)[)}]\s*$/s) ?? [];
    const isConstructor = called && classes.length > 0 && all.classesOf(called)[0] === classes[0];
    return { main: [{ ...form, make }, ...isConstructor ? [{ ...form, arguments: given }] : []] };
  },
  statements: ({ make, arguments: given = make ? "make()" : "", uses, calls }) => [
    makes("Ptr", "adopt", given, adopt),
    does("destructor", "drop($p)", end),
    ...copiesAndMoves,
    ...given ? [makes("Ptr", EMPTY, "", empty, { optional: true })] : [],
    ...uses
      ? [reads("use()", "(ownbench::use(constant($p)), 1)", () => 1, { precondition: notEmpty })]
      : [],
    reads("size", "sizeof(Ptr)", () => undefined, { byName: true }),
    reads("a descriptor is open", "((void)$p, openDescriptors() > 0)", () => 1, {
      precondition: notEmpty,
      byName: true,
    }),
    ...calls ? statementsOf(calls) : [],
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
      !prober.runs(ADOPT, ["destructor", 0, 1]) &&
      (prober.wasRefused(1) ||
        form.isGuess && !/free|second time/.test(prober.error?.message ?? ""));
    if (isRefused) delete build.rows.adopt;
    if (
      !prober.has("adopt") &&
      !form.calls?.all.some(({ name, makes, arguments: all }) =>
        makes === "Ptr" && prober.has(name) && all.every(({ role }) => role !== "object")
      )
    ) {
      const why = Object.values(build.errors).find((error) => error.includes("undefined")) ??
        Object.entries(form.calls?.overloads ?? {}).filter(([name, reason]) =>
          reason && name.startsWith(form.type.replace(/<.*/, "").replace(/.*::/, "") + "(")
        ).map(([name, reason]) => `for ${name}, ${reason}`)[0];
      throw new LoadError(
        why?.includes("undefined")
          ? `it does not link; name its libraries in LDFLAGS:\n  ${why}`
          : `ownbench finds no way to make one${
            why ? ` (${why})` : ""
          }; give an expression that makes one with --make, or a function in --fixtures`,
      );
    }
    measure(prober);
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
  seesObjects: false,
  meetsContract: false,
  nests: false,
  timing: {
    object: "nullptr",
    freed: -1,
    peers: (semantics) => [semantics === "value" ? "std-vector" : "std-unique-ptr"],
  },
};
