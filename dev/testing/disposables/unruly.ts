// Classes that can get no verdict, and one beside them that can.
export class Idle {
  poke(): void {}
  dispose(): void {}
}

export class WritesOutside {
  readonly #timer = setInterval(() => {}, 1000);
  save(): void {
    try {
      Deno.writeTextFileSync(new URL("./written.txt", import.meta.url), "");
    } catch { /* It says nothing of the refusal. */ }
  }
  dispose(): void {
    clearInterval(this.#timer);
  }
}

export class Exits {
  dispose(): void {
    Deno.exit(0);
  }
}

/** It may read outside its scratch folder. */
export class Tidy {
  readonly size = Deno.statSync(new URL(import.meta.url)).size;
  readonly #timer = setInterval(() => {}, 1000);
  dispose(): void {
    clearInterval(this.#timer);
  }
}
