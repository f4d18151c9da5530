/** Parses one C++ declaration with tree-sitter, into plain data. Types stay text, for the compiler to resolve. */
import { readFileSync } from "node:fs";
import type { Node, Parser } from "web-tree-sitter";

export interface Parameter {
  /** Its type. For a template's parameter, what stands before the name, such as `class` or `int`. */
  type: string;
  name?: string;
  default?: string;
  isPack: boolean;
}

export interface FunctionSyntax {
  is: "function";
  /** Such as `erase`, `operator[]`, `operator bool` or `~File`. */
  name: string;
  /** A constructor and a destructor have none. */
  result?: string;
  parameters: Parameter[];
  template?: Parameter[];
  /** Those that it has of static, virtual, friend, const, &&, delete, default and pure. */
  marks: string[];
}

export interface ClassSyntax {
  is: "class";
  name: string;
  keyword: string;
  template?: Parameter[];
  /** For a specialization, its arguments. */
  arguments?: string[];
  bases: { type: string; isPublic: boolean }[];
  isDefinition: boolean;
}

export type Syntax =
  | FunctionSyntax
  | ClassSyntax
  | { is: "alias"; name: string; target: string; template?: Parameter[] }
  | { is: "enum"; name: string; values: string[] }
  | { is: "variable"; name: string; type: string; isStatic: boolean }
  /** `using Base::name`, or with no name `using namespace target`. */
  | { is: "using"; name: string; target: string }
  | { is: "unparsed"; name: string };

let parser: Parser;
let started: Promise<void> | undefined;

/** Must finish before the first {@linkcode parse}. It takes a moment, and the right to read files. */
export function startParser(): Promise<void> {
  return started ??= (async () => {
    const { Language, Parser } = await import("web-tree-sitter");
    // Only the grammar's .wasm file is used, but an import is what gets its package installed.
    await import("tree-sitter-cpp/package.json", { with: { type: "json" } });
    await Parser.init();
    const wasm = new URL(import.meta.resolve("tree-sitter-cpp/tree-sitter-cpp.wasm"));
    parser = new Parser().setLanguage(await Language.load(readFileSync(wasm)));
  })();
}

const tidy = (text: string): string => text.replace(/\s+/g, " ").trim();
const field = (node: Node | null | undefined, name: string): Node | undefined =>
  node?.childForFieldName(name) ?? undefined;
const child = (node: Node | undefined, type: string): Node | undefined =>
  node?.children.find((each) => each.type === type);

/** The text of `node` up to the offset `end`, without the nodes in `holes`. */
function without(node: Node, holes: (Node | undefined)[], end: number = node.endIndex): string {
  const text = node.text.slice(0, end - node.startIndex).split("");
  for (const hole of holes) {
    if (hole) text.fill(" ", hole.startIndex - node.startIndex, hole.endIndex - node.startIndex);
  }
  return tidy(text.join(""));
}

/** A declarator and those inside it, down to the name. */
function nested(declarator: Node | undefined): Node[] {
  if (!declarator) return [];
  const inner = field(declarator, "declarator") ??
    (/(reference|parenthesized|variadic)_declarator$/.test(declarator.type)
      ? declarator.lastNamedChild ?? undefined
      : undefined);
  return [declarator, ...nested(inner)];
}

function parameterOf(node: Node): Parameter {
  if (node.type === "template_template_parameter_declaration") {
    const inner = parameterOf(node.lastNamedChild!);
    return { ...inner, type: `template ${field(node, "parameters")!.text} class` };
  }
  const equals = child(node, "=");
  const last = node.type.includes("type_parameter")
    ? child(node, "type_identifier")
    : nested(field(node, "declarator")).at(-1);
  const name =
    last?.type.endsWith("identifier") && last.startIndex < (equals?.startIndex ?? Infinity)
      ? last
      : undefined;
  const type = without(node, [name], equals?.startIndex);
  return {
    type: type.replace(/ ?\.\.\.$/, ""),
    name: name?.text,
    default: equals && tidy(node.text.slice(equals.endIndex - node.startIndex)),
    isPack: type.endsWith("..."),
  };
}

const parametersOf = (list: Node | undefined): Parameter[] =>
  (list?.namedChildren ?? []).map(parameterOf).filter(({ type }) => type !== "void");

function classOf(node: Node, name: Node | undefined, template?: Parameter[]): Syntax[] {
  const [keyword, body] = [node.firstChild!.text, field(node, "body")];
  if (!name) return [];
  if (keyword === "enum") {
    const values = (body?.namedChildren ?? []).map((each) => field(each, "name")?.text ?? "");
    return body ? [{ is: "enum", name: name.text, values }] : [];
  }
  const specialized = name.type === "template_type" ? name : undefined;
  const bases: ClassSyntax["bases"] = [];
  let isPublic = keyword !== "class";
  for (const each of child(node, "base_class_clause")?.namedChildren ?? []) {
    if (each.type === "access_specifier") isPublic = each.text === "public";
    else {
      bases.push({ type: tidy(each.text), isPublic });
      isPublic = keyword !== "class";
    }
  }
  return [{
    is: "class",
    name: (field(specialized, "name") ?? name).text.replace(/\s/g, ""),
    keyword,
    template,
    arguments: field(specialized, "arguments")?.namedChildren.map(({ text }) => tidy(text)),
    bases,
    isDefinition: !!body,
  }];
}

/** What one declarator of `node` declares. */
function declared(node: Node, declarator: Node, template?: Parameter[]): Syntax {
  const chain = nested(declarator);
  const call = chain.findLast(({ type }) => type.endsWith("function_declarator"));
  const words = (parent: Node): string[] => parent.children.map(({ text }) => text);
  const qualifiers = words(node).filter((word) => word === "const" || word === "volatile");
  const typeUpTo = (inner: Node): string =>
    tidy(
      `${qualifiers.join(" ")} ${field(node, "type")?.text ?? ""} ${without(declarator, [inner])}`,
    );
  const isConversion = declarator.type === "operator_cast";
  const name = chain.at(-1)!;
  if (node.type === "type_definition") {
    return { is: "alias", name: name.text, target: tidy(typeUpTo(name).replace(/\{.*\}/, "")) };
  }
  if (!call || (!isConversion && field(call, "declarator")!.id !== name.id)) {
    const type = typeUpTo(name).replace(/ ?=.*/, "");
    return { is: "variable", name: name.text, type, isStatic: words(node).includes("static") };
  }
  const conversion = isConversion ? without(declarator, [call]) : undefined;
  const isPure = field(node, "default_value") || child(node, "pure_virtual_clause");
  return {
    is: "function",
    name: conversion ?? name.text.replace(/\s+(?![nd])/g, ""),
    result: conversion?.replace(/^operator ?/, "") ??
      child(call, "trailing_return_type")?.lastNamedChild?.text ??
      (field(node, "type") && typeUpTo(call)),
    parameters: parametersOf(field(call, "parameters")),
    template,
    marks: [
      ...words(node).filter((word) => word === "static" || word === "virtual"),
      ...words(call).filter((word) => word === "const" || word === "&&"),
      ...["delete", "default"].filter((mark) => child(node, `${mark}_method_clause`)),
      ...isPure ? ["pure"] : [],
    ],
  };
}

function syntaxOf(node: Node, template?: Parameter[]): Syntax[] {
  if (node.type === "template_declaration") {
    const inner = node.namedChildren.findLast(({ type }) => type !== "requires_clause")!;
    return syntaxOf(inner, parametersOf(field(node, "parameters")));
  }
  if (node.type === "friend_declaration") {
    return syntaxOf(node.lastNamedChild!, template).flatMap((each) =>
      each.is === "function" ? [{ ...each, marks: [...each.marks, "friend"] }] : []
    );
  }
  if (node.type === "alias_declaration" || node.type === "namespace_alias_definition") {
    const target = tidy((field(node, "type") ?? node.lastNamedChild!).text);
    return [{ is: "alias", name: field(node, "name")!.text, target, template }];
  }
  if (node.type === "using_declaration") {
    const target = tidy(node.lastNamedChild!.text);
    const name = child(node, "namespace") ? "" : target.replace(/.*:: ?/, "");
    return [{ is: "using", name, target }];
  }
  if (node.type.endsWith("_specifier")) return classOf(node, field(node, "name"), template);
  const [type, declarators] = [field(node, "type"), node.childrenForFieldName("declarator")];
  // The class in `typedef struct {} Name` has no other name.
  const unnamed = node.type === "type_definition" && !field(type, "name") && field(type, "body");
  if (unnamed) return classOf(type!, declarators[0]);
  return [
    ...field(type, "body") || declarators.length === 0 && type?.type.endsWith("_specifier")
      ? classOf(type!, field(type, "name"), template)
      : [],
    ...declarators.map((declarator) => declared(node, declarator, template)),
  ];
}

/** What `text` declares, in a namespace or, with `isMember`, in a class. */
export function parse(text: string, isMember: boolean): Syntax[] {
  // The grammar lacks these few forms, and nothing that we want is in them.
  const simpler = text.replace(/^using typename\b/, "using").replace(/^extern\s*"C"/, "")
    .replace(/=\s*\{\s*\}(?=\s*[,)])/g, "= 0")
    .replace(/\btemplate\s+(?=\w+\s*<)/g, "");
  const tree = parser.parse(isMember ? `struct _ { ${simpler} };` : simpler)!;
  try {
    const root = tree.rootNode;
    const node = (isMember ? field(root.firstNamedChild, "body") : root)?.firstNamedChild;
    // An error in a default argument, a constraint or an initializer leaves the rest readable.
    const found = node && node.type !== "ERROR" ? syntaxOf(node) : [];
    return root.hasError && !found.some(({ name }) => /^[\w~]/.test(name))
      ? [{ is: "unparsed", name: tidy(text) }]
      : found;
  } finally {
    tree.delete();
  }
}
