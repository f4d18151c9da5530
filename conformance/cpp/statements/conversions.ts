/** The statements that convert between pointers to a class and to one derived from it. */
import { declared } from "./pointers.ts";
import {
  ASSIGNS_ANYTHING,
  COPY,
  DERIVED,
  does,
  EMPTY,
  makes,
  needing,
  object,
  onlyFor,
  RAW,
  reads,
  type Rest,
  type StatementType,
  WEAK,
} from "./statement.ts";

const WEAK_TO_DERIVED = "WeakPointer<Derived>(constant($d))";
const derived: Rest = { creates: "Derived", optional: true };
const converts = (argument: string): Rest => ({ onlyIf: [`implicitly<Ptr>(${argument})`] });

export const derivedWithDeleter: StatementType = makes(
  "DerivedPtr",
  DERIVED,
  "new Derived($n), Deleter($n)",
  "adopt",
  {
    ...derived,
    withDeleter: "object",
  },
);

const casts = (["static", "dynamic"] as const).flatMap((kind) => {
  const cast = `${kind}_pointer_cast`;
  const rest: Rest = kind === "dynamic" ? { needs: [EMPTY], optional: true } : {};
  return [
    makes("DerivedPtr", cast, `${cast}<Derived>($p)`, `${kind} cast`, rest),
    makes(
      "DerivedPtr",
      `${cast} of a temporary`,
      `${cast}<Derived>(std::move($p))`,
      `${kind} cast`,
      {
        ...rest,
        needs: [cast],
        moves: true,
      },
    ),
  ];
});

export const conversions: StatementType[] = [
  makes("DerivedPtr", DERIVED, "ownbench::make<Derived>($n)", "adopt", {
    ...derived,
    byFactory: true,
  }),
  ...needing(RAW, [
    makes("DerivedPtr", DERIVED, "new Derived($n)", "adopt", derived),
    makes("Ptr", "constructor from Derived*", "new Derived($n)", "adopt", derived),
    does("reset(Derived*)", "$p.reset(new Derived($n))", "replace", derived),
    does("assignment of Derived*", "$p = new Derived($n)", "replace", {
      ...derived,
      unless: ASSIGNS_ANYTHING,
    }),
  ]),
  ...needing(DERIVED, [
    does("destructor for Derived", "drop($d)", "release", { optional: true }),
    reads("operator-> for Derived", "$d->id", object, { notEmpty: true, optional: true }),
    makes("DerivedPtr", "empty pointer to Derived", "", "empty", {
      needs: [EMPTY],
      optional: true,
    }),
    makes("DerivedPtr", "copy constructor for Derived", "constant($d)", "copy", {
      needs: [COPY],
      optional: true,
    }),
    ...[["", "constant($d)"], [" from a non-const", "$d"]].flatMap(([from, code]) => [
      makes("Ptr", `converting copy constructor${from}`, code!, "copy", {
        ...converts(code!),
        copies: true,
        needs: [COPY],
      }),
      does(`converting copy assignment${from}`, `$p = ${code}`, "assign", {
        copies: true,
        needs: [`converting copy constructor${from}`],
      }),
    ]),
    makes("Ptr", "converting move constructor", "std::move($d)", "move", converts("std::move($d)")),
    does("converting move assignment", "$p = std::move($d)", "move assign", {
      needs: ["converting move constructor"],
    }),
    ...onlyFor(["shared"], [
      reads("operator== with Derived", "$p == $d", (p, d) => Number(p.object === d.object), {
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
            does(`converting weak ${way} assignment`, `$w = ${code}`, "assign", { byName: true }),
          ]),
        ]),
      ),
    ]),
  ]),
];
