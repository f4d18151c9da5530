/** A pointer that does not own its object, and becomes null when the object dies. */
import { isFor } from "../api/operation.ts";
import { conversions } from "../api/pointers/conversions.ts";
import { fromOwnedPointers } from "../api/pointers/intrusive.ts";
import { basics, readers, resets } from "../api/pointers/pointers.ts";
import { OBJECT } from "../api/pointers/define.ts";
import type { FormType } from "./form_type.ts";
import { object, pointerParts } from "./object.ts";
import { WrongKind } from "./probe.ts";

export const observer: FormType = {
  ...object,
  recognise: (named) => ({
    main: named.isTemplate && named.isObserver
      ? [{
        ...pointerParts(named),
        name: "observer",
        type: named.of("T"),
        clones: false,
        weak: undefined,
      }]
      : [],
  }),
  operations: () =>
    [...basics(OBJECT), ...readers(OBJECT), ...resets(OBJECT), ...fromOwnedPointers, ...conversions]
      .filter((each) => !each.creates?.byFactory && isFor(each, "observer")),
  probe(prober) {
    if (prober.freesWithOwner()) {
      const type = prober.build.form.type.slice(2);
      throw new WrongKind(
        `${type} destroys its object, so it is an owner and no observer: name it with --type, or as ownbench::Pointer`,
      );
    }
    const works = prober.error === undefined;
    prober.build.copying = "observes";
    prober.findEmptyState();
    return works;
  },
  describe: () => "an observer",
  traits: undefined,
  meetsContract: false,
  timing: { object: "observed(key)", freed: 0, peers: () => ["std-weak-ptr"] },
};
