/** The operations that convert between pointers to a class and to one derived from it. */
import { declared } from "./pointers.ts";
import type { Operation } from "../operation.ts";
import {
  ASSIGNS_ANYTHING,
  COPY,
  DERIVED,
  does,
  EMPTY,
  makes,
  needing,
  NOT_EMPTY,
  onlyFor,
  RAW,
  reads,
  type Rest,
  WEAK,
} from "./define.ts";

const WEAK_TO_DERIVED = "WeakPointer<Derived>(constant($d))";
const optional: Rest = { optional: true };
const derived: Rest = { creates: { derived: true }, optional: true };
const converts = (argument: string): Rest => ({ onlyIf: [`implicitly<Ptr>(${argument})`] });

export const derivedWithDeleter: Operation = makes(
  "DerivedPtr",
  DERIVED,
  "new Derived($n), Deleter($n)",
  "adopt",
  { creates: { derived: true, deleter: "object" }, optional: true },
);

const casts = (["static", "dynamic"] as const).flatMap((kind) => {
  const [cast, effect] = [`${kind}_pointer_cast`, `${kind} cast` as const];
  const rest: Rest = kind === "dynamic" ? { needs: [EMPTY], optional: true } : {};
  return [
    makes("DerivedPtr", cast, `${cast}<Derived>($p)`, effect, rest),
    makes("DerivedPtr", `${cast} of a temporary`, `${cast}<Derived>(std::move($p))`, effect, {
      ...rest,
      needs: [cast],
    }),
  ];
});

export const conversions: Operation[] = [
  makes("DerivedPtr", DERIVED, "ownbench::make<Derived>($n)", "adopt", {
    creates: { derived: true, byFactory: "make" },
    optional: true,
  }),
  ...needing(RAW, [
    makes("DerivedPtr", DERIVED, "new Derived($n)", "adopt", derived),
    makes("Ptr", "constructor from Derived*", "new Derived($n)", "adopt", derived),
    does("reset(Derived*)", "$p.reset(new Derived($n))", "adopt", derived),
    does("assignment of Derived*", "$p = new Derived($n)", "adopt", {
      ...derived,
      unless: ASSIGNS_ANYTHING,
    }),
  ]),
  ...needing(DERIVED, [
    does("destructor for Derived", "$d", "end", { optional: true }),
    reads("operator-> for Derived", "$d->id", "object", { ...NOT_EMPTY, ...optional }),
    makes("DerivedPtr", "empty pointer to Derived", "", "empty", {
      needs: [EMPTY],
      optional: true,
    }),
    makes("DerivedPtr", "copy constructor for Derived", "constant($d)", "copy", {
      needs: [COPY],
      optional: true,
    }),
    ...([["", "constant($d)"], [" from a non-const", "$d", "one thread"]] as const).flatMap((
      [from, code, onlyFor],
    ) => [
      makes("Ptr", `converting copy constructor${from}`, code, "copy", {
        ...converts(code),
        onlyFor,
        needs: [COPY],
      }),
      does(`converting copy assignment${from}`, `$p = ${code}`, "assign", {
        needs: [`converting copy constructor${from}`],
        onlyFor,
      }),
    ]),
    makes(
      "Ptr",
      "converting move constructor",
      "std::move($d)",
      "copy",
      converts("std::move($d)"),
    ),
    does("converting move assignment", "$p = std::move($d)", "assign", {
      needs: ["converting move constructor"],
    }),
    ...onlyFor(["shared"], [
      reads("operator== with Derived", "$p == $d", "same object", {
        ...declared("==", "$d"),
        optional: true,
      }),
      ...needing(COPY, casts),
      ...needing(
        WEAK,
        needing("converting copy constructor", [
          makes("Weak", "weak pointer from Derived", "constant($d)", "copy"),
          does("weak assignment from Derived", "$w = constant($d)", "assign"),
          ...[["move", WEAK_TO_DERIVED], ["copy", `constant(${WEAK_TO_DERIVED})`]].flatMap((
            [way, code],
          ) => [
            makes("Weak", `converting weak ${way}`, code!, "copy"),
            does(`converting weak ${way} assignment`, `$w = ${code}`, "assign", {
              onlyFor: "scenarios",
            }),
          ]),
        ]),
      ),
    ]),
  ]),
];
