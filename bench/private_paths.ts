import { dirname, parse } from "node:path";
import { pathToFileURL } from "node:url";

/** `value` with every one of `folders` cut out of its strings, as a path and as a URL. */
export function withoutFolders<T>(value: T, folders: readonly string[]): T {
  const forms = folders.filter((folder) => folder !== parse(folder).root && dirname(folder) !== ".")
    .flatMap((folder) => [pathToFileURL(folder).href, folder])
    .sort((a, b) => b.length - a.length);
  const cut = (text: string): string =>
    forms.reduce(
      (rest, form) => rest.replace(new RegExp(`${RegExp.escape(form)}(?![\\w.-])`, "g"), "…"),
      text,
    );
  return JSON.parse(
    JSON.stringify(value),
    (key, item) => typeof item === "string" && key !== "name" ? cut(item) : item,
  );
}
