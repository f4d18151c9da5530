/** A pointer whose second template parameter is its deleter. */
import { conversions, derivedWithDeleter } from "../api/pointers/conversions.ts";
import { ADOPT, OBJECT } from "../api/pointers/define.ts";
import * as pointers from "../api/pointers/pointers.ts";
import { suggests } from "../guesses.ts";
import type { Form } from "./form.ts";
import type { FormType } from "./form_type.ts";
import {
  constructs,
  isBareTemplate,
  needsSecondType,
  object,
  pointerLook,
  pointerParts,
} from "./object.ts";

export const deleter: FormType = {
  ...object,
  recognise(named) {
    const [own] = named.classes;
    const second = own?.template?.[1];
    const takesType = second && /^(class|typename)$/.test(second.type) && !second.isPack;
    if (!pointerLook(named) || named.isObserver || !takesType || !isBareTemplate(named)) {
      return { main: [] };
    }
    const form: Form = {
      ...pointerParts(named),
      name: "deleter",
      type: `::${own!.scope && `${own!.scope}::`}${own!.name}<T, Deleter>`,
      weak: undefined,
      clones: false,
      isGuess: needsSecondType(named) && pointerLook(named) === "perhaps" ||
        ![second.name, second.default].some((each) => suggests(each ?? "", "deleter")),
    };
    return needsSecondType(named) ? { main: [form] } : { main: [], extra: [form] };
  },
  operations: () =>
    [
      pointers.withDeleter(ADOPT, OBJECT),
      derivedWithDeleter,
      ...pointers.basics(OBJECT),
      ...pointers.readers(OBJECT),
      ...pointers.resets(OBJECT),
      ...pointers.releases,
      ...pointers.deleters(OBJECT),
      ...conversions,
    ].filter(({ creates }) => !creates?.byFactory),
  probe: (prober) => object.probe(prober) && prober.sawDeleter,
  asExtra: "its deleter parameter",
  traits: constructs,
  hasDeleter: true,
};
