/**
 * Cuts the preprocessor's output into single declarations, by its brackets and semicolons alone.
 * The parser then gets one declaration at a time. So it never reads the megabytes of a library that
 * nobody asks about, and a declaration that it cannot parse does not spoil the next.
 */
import { Buffer } from "node:buffer";
import { MOST_NESTING, PastLimit } from "../limits.ts";

export interface Place {
  file: string;
  line: number;
  column: number;
}

/** One declaration, without attributes, and with `{}` in place of each body. A function-try-block is left as a plain body. */
export interface Piece {
  text: string;
  start: number;
  /** Where the inside of its first body starts and ends. */
  body?: [number, number];
}

const LITERAL = String
  .raw`R"(\w*)\([^]*?\)\1"|"(?:\\.|[^"\\\n])*"|\b\d[\w.]*'[\w.']*|'(?:\\.|[^'\\\n])*'`;
const BRACKETS = new RegExp(`${LITERAL}|[{}()]`, "g");
const NESTING = new RegExp(String.raw`${LITERAL}|<[<=]|->|&&|\|\||[{}()[\]<>;?]`, "g");
const STOPS = new RegExp(
  String.raw`${LITERAL}|[{}();]|\[\[|\btry\b|\b(?:public|protected|private)\s*:(?!:)|` +
    String.raw`\b(?:__attribute__|alignas|__asm__|noexcept|throw|explicit)\s*\(`,
  "g",
);
const HANDLER = /\s*catch\s*\(/y;
/** After the braces of these, the declaration goes on with the names that it declares. */
const NAMES_FOLLOW = /^\s*(\w+\s+)*(struct|class|union|enum)\b[^(]*$/;

/** The headers of C++, of C, of POSIX and of the compiler. What these include belongs to them. */
const STANDARD_HEADER = new RegExp(
  `/(c\\+\\+|gcc|clang)/|/include/([\\w-]+-linux-\\w+/)?((sys|bits|linux|asm|net|netinet|arpa)/|(${
    `aio alloca assert byteswap complex ctype dirent dlfcn elf endian err errno execinfo fcntl features fenv
    fnmatch getopt glob grp iconv ifaddrs inttypes langinfo libgen libintl limits link locale malloc math memory
    mqueue netdb poll pthread pwd regex sched semaphore setjmp signal spawn stdint stdio stdlib string strings
    syscall syslog termios threads time uchar ucontext unistd utime wchar wctype`.split(/\s+/).join(
      "|",
    )
  })\\.h$)`,
);

/** The preprocessor writes a path as a C string, with octal escapes for its UTF-8 bytes. */
function unescaped(path: string): string {
  const bytes = Buffer.from(path).toString("latin1").replace(
    /\\([0-7]{3}|.)/g,
    (_, code) => code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code,
  );
  return Buffer.from(bytes, "latin1").toString();
}

export class Outline {
  /** The code, with its directives blanked out. */
  readonly code: string;
  /** The macros of all files but those of the C and C++ libraries, and `min` and `max` from any. */
  readonly macros = new Set<string>();
  readonly #marks: {
    start: number;
    file: string;
    line: number;
    isOwn: boolean;
    isStandard: boolean;
  }[] = [];

  /** Takes the output of `-E -dD`. */
  constructor(preprocessed: string) {
    // For each file that is being included, whether it is part of the C or the C++ library.
    const open: boolean[] = [];
    this.code = preprocessed.replace(/^[ \t]*#.*/gm, (directive, start) => {
      const [, line, path, flags] = directive.match(/^# (\d+) "(.*)"(.*)/) ?? [];
      const [, verb, name] = directive.match(/^#(define|undef) (\w+)/) ?? [];
      if (path) {
        const isOwn = !flags!.includes("3") && path !== "<built-in>";
        if (flags!.includes("1")) open.push(!isOwn && (open.at(-1) || STANDARD_HEADER.test(path)));
        if (flags!.includes("2")) open.pop();
        this.#marks.push({
          start,
          file: path,
          line: Number(line),
          isOwn,
          isStandard: !!open.at(-1),
        });
      } else if (verb === "undef") this.macros.delete(name!);
      else if (name && name[0] !== "_") {
        const isStandard = open.at(-1) || this.#marks.at(-1)?.file === "<built-in>";
        if (!isStandard || /^(min|max)$/.test(name)) this.macros.add(name);
      }
      return " ".repeat(directive.length);
    });
    this.#requireShallow();
  }

  /** Deep nesting would overflow the stack of the parser, or of the compiler. */
  #requireShallow(): void {
    // For each open bracket, how many lists of template arguments were open outside it.
    const outside: number[] = [];
    let angles = 0;
    for (const { 0: token, index } of this.code.matchAll(NESTING)) {
      if (token === "<") angles++;
      else if (token === ">") angles = Math.max(0, angles - 1);
      // A `<` that is still open here was a comparison.
      else if (/^(;|&&|\|\||\?)$/.test(token)) angles = 0;
      else if (/^[{([]$/.test(token)) outside.push(angles), angles = 0;
      else if (/^[})\]]$/.test(token)) angles = outside.pop() ?? 0;
      if (Math.max(outside.length, angles) <= MOST_NESTING) continue;
      const { file, line } = this.placeOf(index);
      throw new PastLimit(
        `at ${file}:${line}, its brackets are nested deeper than the limit of ${MOST_NESTING}`,
      );
    }
  }

  /** Every file that was read. */
  get files(): string[] {
    return [...new Set(this.#marks.map(({ file }) => file))].filter((file) => file[0] !== "<")
      .map(unescaped);
  }

  /** Whether the offset is in a file that is no system header. */
  isOwn(at: number): boolean {
    return !!this.#marks.findLast(({ start }) => start <= at)?.isOwn;
  }

  /** Whether the offset is in a header of the C or the C++ library. */
  isStandard(at: number): boolean {
    return !!this.#marks.findLast(({ start }) => start <= at)?.isStandard;
  }

  placeOf(at: number): Place {
    const { start, file, line } = this.#marks.findLast(({ start }) => start <= at)!;
    const lines = this.code.slice(start, at).split("\n");
    return {
      file: unescaped(file),
      line: line + lines.length - 2,
      column: lines.at(-1)!.length + 1,
    };
  }

  /** The declarations between two offsets. An access label, such as `public:`, is a piece too. */
  pieces([from, to]: [number, number] = [0, this.code.length]): Piece[] {
    const { code } = this;
    const pieces: Piece[] = [];
    let piece: Piece = { text: "", start: from };
    for (let at = from; at < to;) {
      STOPS.lastIndex = at;
      const found = STOPS.exec(code);
      if (!found || found.index >= to) break;
      const [stop, end] = [found[0], found.index + found[0].length];
      if (piece.text.trim() === "") piece.start = at + code.slice(at, end).search(/\S/);
      piece.text += code.slice(at, found.index);
      at = stop === "[["
        ? code.indexOf("]]", end) + 2
        : /[({]$/.test(stop)
        ? this.#after(end)
        : end;
      let isLast = stop === ";" || stop.endsWith(":");
      if (stop === "try") continue;
      if (stop === "{") {
        piece.body ??= [end, at - 1];
        at = this.#afterHandlers(at);
        const next = code.slice(at, at + 2000).match(/\S/)?.[0] ?? "";
        isLast = !/[,;{(>.&|]/.test(next) && !NAMES_FOLLOW.test(piece.text) ||
          /^\s*(inline\s+)?namespace\b|^\s*extern\s*"[C+]+"\s*$/.test(piece.text);
        piece.text += "{}";
      } else if (stop === "(" || !/[([]$/.test(stop)) piece.text += code.slice(found.index, at);
      else if (stop.startsWith("explicit")) piece.text += "explicit ";
      if (!isLast) continue;
      piece.text = piece.text.replace(/\b__(extension__|restrict|restrict__)\b/g, "").trim();
      if (piece.text !== ";") pieces.push(piece);
      piece = { text: "", start: at };
    }
    return pieces;
  }

  /** The offset after the `catch` clauses that follow the body which ends at `end`, if any do. */
  #afterHandlers(end: number): number {
    HANDLER.lastIndex = end;
    if (!HANDLER.test(this.code)) return end;
    const brace = this.code.indexOf("{", this.#after(HANDLER.lastIndex));
    return brace < 0 ? end : this.#afterHandlers(this.#after(brace + 1));
  }

  /** The offset after the bracket that closes the one which ends at `open`. */
  #after(open: number): number {
    BRACKETS.lastIndex = open;
    for (let depth = 1, found; (found = BRACKETS.exec(this.code));) {
      if (found[0] === "{" || found[0] === "(") depth++;
      else if ((found[0] === "}" || found[0] === ")") && --depth === 0) return BRACKETS.lastIndex;
    }
    return this.code.length;
  }
}
