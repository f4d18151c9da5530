/** A pointer that does not own its object, and becomes null when the object dies. */
import { LoadError } from "../../loading/load_error.ts";
import { conversions } from "../statements/conversions.ts";
import { fromOwnedPointers } from "../statements/intrusive.ts";
import { basics, readers, resets } from "../statements/pointers.ts";
import { isFor } from "../statements/statement.ts";
import type { FormType } from "./form.ts";
import { object, pointerParts } from "./object.ts";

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
  statements: () =>
    [...basics, ...readers, ...resets, ...fromOwnedPointers, ...conversions]
      .filter((row) => !row.effect.creates?.byFactory && isFor(row, "observer")),
  advice: (...lack) =>
    object.advice(...lack).replace(/\(an intrusive.*/, "(an observer needs --base)"),
  probe(prober) {
    if (prober.freesWithOwner()) {
      const type = prober.build.form.type.slice(2);
      throw new LoadError(
        `${type} destroys its object, so it is an owner and no observer: name it with --type, or as ownbench::Pointer`,
      );
    }
    const works = prober.error === undefined;
    prober.build.copying = "observes";
    prober.findEmptyState();
    return works;
  },
  describe: () => "an observer",
  meetsContract: false,
  timing: { object: "observed(key)", freed: 0, peers: () => ["std-weak-ptr"] },
};
