/** The statements that convert between pointers to a class and to one derived from it. */
import { declared } from "./pointers.ts";
import * as effects from "./effects.ts";
import {
  ASSIGNS_ANYTHING,
  COPY,
  DERIVED,
  does,
  EMPTY,
  makes,
  needing,
  notEmpty,
  object,
  onlyFor,
  RAW,
  reads,
  type Rest,
  type StatementType,
  WEAK,
} from "./statement.ts";

const WEAK_TO_DERIVED = "WeakPointer<Derived>(constant($d))";
const adoptsDerived = effects.adopting({ derived: true });
const optional: Rest = { optional: true };
const converts = (argument: string): Rest => ({ onlyIf: [`implicitly<Ptr>(${argument})`] });

export const derivedWithDeleter: StatementType = makes(
  "DerivedPtr",
  DERIVED,
  "new Derived($n), Deleter($n)",
  effects.adopting({ derived: true, deleter: "object" }),
  optional,
);

const casts = (["static", "dynamic"] as const).flatMap((kind) => {
  const [cast, effect] = [`${kind}_pointer_cast`, effects[`${kind}Cast`]];
  const rest: Rest = kind === "dynamic" ? { needs: [EMPTY], optional: true } : {};
  const ofRvalue = `${cast}<Derived>(std::move($p))`;
  return [
    makes("DerivedPtr", cast, `${cast}<Derived>($p)`, effect, rest),
    makes("DerivedPtr", `${cast} of a temporary`, ofRvalue, effects.moving(effect), {
      ...rest,
      needs: [cast],
    }),
  ];
});

const byFactory = effects.adopting({ derived: true, byFactory: true });

export const conversions: StatementType[] = [
  makes("DerivedPtr", DERIVED, "ownbench::make<Derived>($n)", byFactory, optional),
  ...needing(RAW, [
    makes("DerivedPtr", DERIVED, "new Derived($n)", adoptsDerived, optional),
    makes("Ptr", "constructor from Derived*", "new Derived($n)", adoptsDerived, optional),
    does("reset(Derived*)", "$p.reset(new Derived($n))", adoptsDerived, optional),
    does("assignment of Derived*", "$p = new Derived($n)", adoptsDerived, {
      ...optional,
      unless: ASSIGNS_ANYTHING,
    }),
  ]),
  ...needing(DERIVED, [
    does("destructor for Derived", "drop($d)", effects.end, { optional: true }),
    reads("operator-> for Derived", "$d->id", object, { precondition: notEmpty, optional: true }),
    makes("DerivedPtr", "empty pointer to Derived", "", effects.empty, {
      needs: [EMPTY],
      optional: true,
    }),
    makes("DerivedPtr", "copy constructor for Derived", "constant($d)", effects.copy, {
      needs: [COPY],
      optional: true,
    }),
    ...[["", "constant($d)"], [" from a non-const", "$d"]].flatMap(([from, code]) => [
      makes("Ptr", `converting copy constructor${from}`, code!, effects.copy, {
        ...converts(code!),
        needs: [COPY],
      }),
      does(`converting copy assignment${from}`, `$p = ${code}`, effects.assign, {
        needs: [`converting copy constructor${from}`],
      }),
    ]),
    makes(
      "Ptr",
      "converting move constructor",
      "std::move($d)",
      effects.move,
      converts("std::move($d)"),
    ),
    does("converting move assignment", "$p = std::move($d)", effects.moveAssign, {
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
          makes("Weak", "weak pointer from Derived", "constant($d)", effects.copy),
          does("weak assignment from Derived", "$w = constant($d)", effects.assign),
          ...[["move", WEAK_TO_DERIVED], ["copy", `constant(${WEAK_TO_DERIVED})`]].flatMap((
            [way, code],
          ) => [
            makes("Weak", `converting weak ${way}`, code!, effects.copy),
            does(`converting weak ${way} assignment`, `$w = ${code}`, effects.assign, {
              byName: true,
            }),
          ]),
        ]),
      ),
    ]),
  ]),
];
