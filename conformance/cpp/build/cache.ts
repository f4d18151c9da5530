/**
 * Keeps object files, lists of classes and verdicts between runs. An entry is found by what was asked
 * for, and is used only if every file that went into it still has the same content. Each is written
 * under another name and then renamed, so an interruption or a second run never meets half of one.
 */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, type Stats, statSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { variable } from "./compiler.ts";

const MOST_BYTES = 2 ** 30;
/** A library this large is known by its size and its time, and not read. */
const LARGE_BYTES = 2 ** 24;

/** The name of an entry, or of its draft. Any other file in the folder is not ours to remove. */
const ENTRY = /^[\da-f]{40}(\.|$)/;

const hashOf = (data: string | Uint8Array): string =>
  createHash("sha256").update(data).digest("hex").slice(0, 40);

/** What a result was made from. */
export interface Inputs {
  /** The headers and sources that were read, and the folders in which headers were looked for. */
  headers: string[];
  folders: string[];
  /** Any other path that was read or looked for. A folder that was listed ends in a slash. */
  others: string[];
}

/** A program may have looked for any path, such as one that leads through a file. */
function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function hashOfPath(path: string): string {
  const found = statOf(path);
  try {
    if (found?.isDirectory() && path.endsWith(sep)) {
      return hashOf(readdirSync(path).sort().join(sep));
    }
    if (!found?.isFile()) return found ? "not a file" : "";
    return found.size > LARGE_BYTES
      ? `${found.size} ${found.mtimeMs} ${found.ctimeMs}`
      : hashOf(readFileSync(path));
  } catch {
    return "unreadable";
  }
}

/** The names by which a header may have been included, and those that it looks for itself. */
function namesFor(header: string): string[] {
  const parts = header.split(sep);
  const text = statOf(header)?.isFile() ? readFileSync(header, "latin1") : "";
  return [
    ...parts.slice(1).map((_, index) => parts.slice(index + 1).join(sep)),
    ...[...text.matchAll(/(?:__has_include\w*\s*\(|#\s*include\w*(?=\s*.\.))\s*["<]([^">\n]+)/g)]
      .map(([, name]) => name!),
  ];
}

/** A hash of ownbench's own code, so that no result outlives a change to it. */
function ownVersion(): string {
  const root = fileURLToPath(new URL("../../..", import.meta.url));
  const files = ["conformance", "scenarios", "sandbox"].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => /\.(ts|js|h|cpp)$/.test(name)).sort().map((name) =>
        join(root, folder, name)
      )
  );
  return hashOf(files.map((file) => hashOf(readFileSync(file))).join());
}

export class Cache {
  readonly #startedMs = Date.now();
  readonly #hashes = new Map<string, string>();
  readonly #names = new Map<string, string[]>();
  readonly #listings = new Map<string, Set<string>>();
  #version: string | undefined;
  /** About how much has been written since the cache was last cut to size. The first write does that. */
  #sincePruning = Infinity;

  /** Without a folder, nothing is kept. */
  constructor(readonly folder: string | undefined) {}

  /** The user's cache, if we may use one. */
  static open(isWanted: boolean): Cache {
    const [own, home] = ["XDG_CACHE_HOME", "HOME"].map((name) => isWanted && variable(name));
    const folder = own
      ? join(own, "ownbench")
      : home
      ? join(home, ".cache", "ownbench")
      : undefined;
    try {
      if (folder) Deno.mkdirSync(folder, { recursive: true });
      return new Cache(folder);
    } catch {
      return new Cache(undefined);
    }
  }

  #has(folder: string, name: string): boolean {
    const names = this.#listings.getOrInsertComputed(
      folder,
      () => new Set(statOf(folder)?.isDirectory() ? [".", "..", ...readdirSync(folder)] : []),
    );
    const first = name.split(sep)[0]!;
    return names.has(first) && (first === name || existsSync(join(folder, name)));
  }

  /** Changes if a file does, or if a new header appears that would be found in place of one, or by `__has_include`. */
  #fingerprint(
    { headers, folders, others }: Inputs,
    aboutFile: (file: string) => unknown,
  ): string {
    const names = new Set(
      headers.flatMap((file) => this.#names.getOrInsertComputed(file, namesFor)),
    );
    const searched = new Set([
      ...folders,
      ...headers.filter((file) => !file.startsWith("/usr/")).map((file) => dirname(file)),
    ]);
    const present = [...searched].map((folder) =>
      [...names].filter((name) => this.#has(folder, name))
    );
    const contents = [...headers, ...others].map((
      file,
    ) => [this.#hashes.getOrInsertComputed(file, hashOfPath), aboutFile(file)]);
    return hashOf(JSON.stringify([contents, present]));
  }

  /**
   * The value for `key`, from the cache or else from `make`. A value without `inputs` is not kept.
   * If `file` is given, `make` writes that file, and it is kept with the value. `aboutFile` gives what else must stay the same of an input.
   */
  async remember<T>(
    key: unknown,
    make: () => Promise<{ value: T; inputs?: Inputs }>,
    file?: string,
    aboutFile: (file: string) => unknown = () => null,
  ): Promise<{ value: T; inputs?: Inputs }> {
    if (!this.folder) return await make();
    const path = join(this.folder, hashOf(JSON.stringify([this.#version ??= ownVersion(), key])));
    try {
      const bytes = await Deno.readFile(path);
      const end = bytes.indexOf(10);
      const { fingerprint, attached, ...entry } = JSON.parse(
        new TextDecoder().decode(bytes.subarray(0, end)),
      );
      if (
        fingerprint === this.#fingerprint(entry.inputs, aboutFile) &&
        attached === hashOf(bytes.subarray(end + 1))
      ) {
        if (file) await Deno.writeFile(file, bytes.subarray(end + 1));
        await Deno.utime(path, new Date(), new Date()).catch(() => {});
        return entry;
      }
    } catch {
      // An entry that is missing or damaged is made again.
    }
    const made = await make();
    // A file that was saved during this run may have been read before or after that.
    const isSettled = made.inputs &&
      [...made.inputs.headers, ...made.inputs.others].every((each) => {
        const found = statOf(each);
        return !found || found.ctimeMs <= this.#startedMs ||
          !found.isFile() && !each.endsWith(sep);
      });
    if (isSettled) {
      await this.#write(
        path,
        { ...made, fingerprint: this.#fingerprint(made.inputs!, aboutFile) },
        file,
      ).catch(() => {});
    }
    return made;
  }

  async #write(path: string, entry: object, file: string | undefined): Promise<void> {
    const attached = file ? await Deno.readFile(file) : new Uint8Array();
    const draft = `${path}.${crypto.randomUUID()}`;
    await Deno.writeTextFile(
      draft,
      `${JSON.stringify({ ...entry, attached: hashOf(attached) })}\n`,
    );
    await Deno.writeFile(draft, attached, { append: true });
    await Deno.rename(draft, path);
    this.#sincePruning += attached.length + 50_000;
    if (this.#sincePruning < MOST_BYTES / 20) return;
    this.#sincePruning = 0;
    this.prune();
  }

  /** Removes the entries that were used longest ago, until the rest fit. */
  prune(mostBytes: number = MOST_BYTES): void {
    const entries = readdirSync(this.folder!).filter((name) => ENTRY.test(name)).map((name) =>
      join(this.folder!, name)
    )
      .flatMap((path) =>
        [statSync(path, { throwIfNoEntry: false }) ?? []].flat().map(({ size, mtimeMs }) => ({
          path,
          size,
          mtimeMs,
        }))
      )
      .sort((a, b) => b.mtimeMs - a.mtimeMs);
    let total = 0;
    for (const { path, size } of entries) {
      if ((total += size) > mostBytes) rmSync(path, { force: true });
    }
  }
}
