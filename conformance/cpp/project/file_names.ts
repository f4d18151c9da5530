/** Tells the sorts of C++ file apart. */
import { readFileSync, statSync } from "node:fs";
import { extname } from "node:path";

export const CPP_ENDING = /\.(cc|cpp|cxx|c\+\+|cp|C|CPP)$/;
export const HEADER_ENDING = /\.(h|hh|hpp|hxx|h\+\+|inl|ipp|tpp|tcc|txx)$/i;

/** Such a file is mostly a part of another header, and does not compile by itself. */
export const PART_ENDING = /\.(inl|ipp|tpp|tcc|txx)$/i;

/** A file with no ending is a header if it has an include guard or an `#include`, as no script or licence does. */
export function isHeader(path: string): boolean {
  if (extname(path)) return HEADER_ENDING.test(path);
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isFile() || found.size > 2 ** 22) return false;
  const text = readFileSync(path, "latin1");
  return /^(\xEF\xBB\xBF)?\s*(\/[/*]|#(pragma|if|include|define))/.test(text) &&
    /^\W{0,3}#\s*(pragma once|ifndef |if !defined|include\s*["<])/m.test(text);
}

/** Whether a user can name it as the file that has their class. */
export const isCppFile = (path: string): boolean => CPP_ENDING.test(path) || isHeader(path);
