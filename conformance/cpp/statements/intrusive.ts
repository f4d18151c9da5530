/** The statements of a pointer whose count is in the object, with Boost's names and with COM's. */
import * as effects from "./effects.ts";
import {
  ASSIGNS_ANYTHING,
  COPY,
  does,
  EMPTY,
  makes,
  needing,
  NULL,
  object,
  onlyFor,
  type Rest,
  type StatementType,
  TAKES_ANYTHING,
} from "./statement.ts";

/** The ways to get rid of a share that no pointer holds. A program uses the first that is offered. */
export const TAKES_SHARE_BACK = [
  "constructor that adds no count",
  "Release() of the object",
  "intrusive_ptr_release()",
  "Attach() to a new pointer",
];

export const ADDS_SHARE = ["AddRef() of the object", "intrusive_ptr_add_ref()"];

/** Makes a second owner from a raw pointer. The probe withdraws this row, and those that need it, unless the two share a count. */
export const SHARES = "constructor from an owned T*";

export const fromOwnedPointers: StatementType[] = onlyFor(["shared", "observer"], [
  makes("Ptr", SHARES, "$o", effects.share, { unless: TAKES_ANYTHING, optional: true }),
  ...needing(SHARES, [
    does("assignment of an owned T*", "$p = $o", effects.share, { unless: ASSIGNS_ANYTHING }),
    ...["reset", "Reset"].map((name) => does(`${name}(owned T*)`, `$p.${name}($o)`, effects.share)),
  ]),
]);

const takesFlag: Rest = { onlyIf: ["Ptr($o, false)"], unless: ["Ptr($o, Deleter())"] };
const detaches: Rest = { expected: object };
const filled: Rest = { precondition: ({ held }) => held[0]!.object === 0, needs: [EMPTY] };

export const counts: StatementType[] = onlyFor(
  ["shared"],
  needing(COPY, [
    // For an object that starts with a count of 1. The probe puts one in place of `adopt` if need be.
    makes("Ptr", "adopt a counted object", "new Node($n), false", effects.adopt, {
      ...takesFlag,
      byName: true,
    }),
    makes("Ptr", "adopt a counted object", "attached<Ptr>(new Node($n))", effects.adopt, {
      onlyIf: ["$p.Attach($o)"],
      byName: true,
      optional: true,
    }),
    does("Release() of the object", "$o->Release()", effects.releaseShare, {
      onlyIf: ["$o->AddRef()"],
    }),
    does("AddRef() of the object", "$o->AddRef()", effects.addShare, {
      needs: ["Release() of the object"],
    }),
    does("intrusive_ptr_release()", "intrusive_ptr_release($o)", effects.releaseShare, {
      optional: true,
    }),
    does("intrusive_ptr_add_ref()", "intrusive_ptr_add_ref($o)", effects.addShare, {
      needs: ["intrusive_ptr_release()"],
      optional: true,
    }),
    does("detach()", "idOf($p.detach())", effects.detach, { ...detaches, ...takesFlag }),
    makes("Ptr", "constructor that adds no count", "$o, false", effects.attach, {
      needs: ["detach()"],
    }),
    does("reset() that adds no count", "$p.reset($o, false)", effects.attach, {
      needs: ["detach()"],
    }),
    does("Attach()", "$p.Attach($o)", effects.attach),
    does("Attach(null T*)", `$p.Attach(${NULL})`, effects.empty, {
      needs: ["Attach()", EMPTY],
      takesNull: true,
    }),
    makes("Ptr", "Attach() to a new pointer", "attached<Ptr>($o)", effects.attach, {
      needs: ["Attach()", EMPTY],
    }),
    ...needing(TAKES_SHARE_BACK, [
      does("Detach()", "idOf($p.Detach())", effects.detach, detaches),
      does("CopyTo()", "idOf(copiedOut($p))", effects.addShare, {
        ...detaches,
        onlyIf: ["$p.CopyTo(&$o)"],
      }),
      does("ReleaseAndGetAddressOf()", "*$p.ReleaseAndGetAddressOf() = $o", effects.attach),
      // A function that fails may leave its out-parameter as it found it.
      does(
        "ReleaseAndGetAddressOf() with no result",
        "(void)$p.ReleaseAndGetAddressOf()",
        effects.empty,
        {
          needs: ["ReleaseAndGetAddressOf()", EMPTY],
        },
      ),
      // Libraries differ in whether these release first, so they are used only on an empty pointer.
      does("GetAddressOf()", "*$p.GetAddressOf() = $o", effects.attach, filled),
      does("put()", "*$p.put() = $o", effects.attach, filled),
      does("operator&", "*implicitly<Node**>($p.operator&()) = $o", effects.attach, filled),
    ]),
  ]),
);
