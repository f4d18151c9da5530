/** A pointer whose second template parameter is its deleter. */
import { conversions, derivedWithDeleter } from "../statements/conversions.ts";
import * as pointers from "../statements/pointers.ts";
import type { Form, FormType } from "./form.ts";
import { isBareTemplate, needsSecondType, object, pointerLook, pointerParts } from "./object.ts";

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
        !/delet|^_?(D|Dp|Del)\b/i.test(`${second.name} ${second.default}`),
    };
    return needsSecondType(named) ? { main: [form] } : { main: [], extra: [form] };
  },
  statements: () =>
    [
      pointers.adoptsWithDeleter,
      derivedWithDeleter,
      ...pointers.basics,
      ...pointers.readers,
      ...pointers.resets,
      ...pointers.releases,
      ...pointers.deleters,
      ...conversions,
    ].filter(({ effect }) => !effect.creates?.byFactory),
  probe: (prober) => object.probe(prober) && prober.sawDeleter,
  asExtra: "its deleter parameter",
  traits: undefined,
  hasDeleter: true,
};
