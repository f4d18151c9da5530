/** The operations of a pointer whose count is in the object, with Boost's names and with COM's. */
import type { Operation } from "../operation.ts";
import {
  adopts,
  ASSIGNS_ANYTHING,
  COPY,
  does,
  EMPTY,
  makes,
  needing,
  NULL,
  OBJECT,
  onlyFor,
  type Rest,
  TAKES_ANYTHING,
} from "./define.ts";

/** The ways to get rid of a share that no pointer holds. A program uses the first that is offered. */
export const TAKES_SHARE_BACK = [
  "constructor that adds no count",
  "Release() of the object",
  "intrusive_ptr_release()",
  "Attach() to a new pointer",
];

export const ADDS_SHARE = ["AddRef() of the object", "intrusive_ptr_add_ref()"];

/** Makes a second owner from a raw pointer. The probe withdraws this operation, and those that need it, unless the two share a count. */
export const SHARES = "constructor from an owned T*";

export const fromOwnedPointers: Operation[] = onlyFor(["shared", "observer"], [
  makes("Ptr", SHARES, "$o", "share", { unless: TAKES_ANYTHING, optional: true }),
  ...needing(SHARES, [
    does("assignment of an owned T*", "$p = $o", "share", { unless: ASSIGNS_ANYTHING }),
    ...["reset", "Reset"].map((name) => does(`${name}(owned T*)`, `$p.${name}($o)`, "share")),
  ]),
]);

const takesFlag: Rest = { onlyIf: ["Ptr($o, false)"], unless: ["Ptr($o, Deleter())"] };
const detaches: Rest = { reads: "object" };
const filled: Rest = { requires: ["no object"], needs: [EMPTY] };

export const counts: Operation[] = onlyFor(
  ["shared"],
  needing(COPY, [
    // For an object that starts with a count of 1. The probe puts one in place of `adopt` if need be.
    adopts("adopt a counted object", OBJECT, (object) => `${object}, false`, {
      ...takesFlag,
      onlyFor: "scenarios",
    }),
    adopts("adopt a counted object", OBJECT, (object) => `attached<Ptr>(${object})`, {
      onlyIf: ["$p.Attach($o)"],
      onlyFor: "scenarios",
      optional: true,
    }),
    does("Release() of the object", "$o->Release()", "release share", {
      onlyIf: ["$o->AddRef()"],
    }),
    does("AddRef() of the object", "$o->AddRef()", "add share", {
      needs: ["Release() of the object"],
    }),
    does("intrusive_ptr_release()", "intrusive_ptr_release($o)", "release share", {
      optional: true,
    }),
    does("intrusive_ptr_add_ref()", "intrusive_ptr_add_ref($o)", "add share", {
      needs: ["intrusive_ptr_release()"],
      optional: true,
    }),
    does("detach()", "idOf($p.detach())", "detach", { ...detaches, ...takesFlag }),
    makes("Ptr", "constructor that adds no count", "$o, false", "attach", {
      needs: ["detach()"],
    }),
    does("reset() that adds no count", "$p.reset($o, false)", "attach", {
      needs: ["detach()"],
    }),
    does("Attach()", "$p.Attach($o)", "attach"),
    does("Attach(null T*)", `$p.Attach(${NULL})`, "empty", {
      needs: ["Attach()", EMPTY],
      takesNull: true,
    }),
    makes("Ptr", "Attach() to a new pointer", "attached<Ptr>($o)", "attach", {
      needs: ["Attach()", EMPTY],
    }),
    ...needing(TAKES_SHARE_BACK, [
      does("Detach()", "idOf($p.Detach())", "detach", detaches),
      does("CopyTo()", "idOf(copiedOut($p))", "add share", {
        ...detaches,
        onlyIf: ["$p.CopyTo(&$o)"],
      }),
      does("ReleaseAndGetAddressOf()", "*$p.ReleaseAndGetAddressOf() = $o", "attach"),
      // A function that fails may leave its out-parameter as it found it.
      does(
        "ReleaseAndGetAddressOf() with no result",
        "(void)$p.ReleaseAndGetAddressOf()",
        "empty",
        {
          needs: ["ReleaseAndGetAddressOf()", EMPTY],
        },
      ),
      // Libraries differ in whether these release first, so they are used only on an empty pointer.
      does("GetAddressOf()", "*$p.GetAddressOf() = $o", "attach", filled),
      does("put()", "*$p.put() = $o", "attach", filled),
      does("operator&", "*implicitly<Node**>($p.operator&()) = $o", "attach", filled),
    ]),
  ]),
);
