import { createWorld, trait } from "koota";

const Holds = trait(() => ({}));
const world = createWorld();
world.onRemove(Holds, (entity) => entity.get(Holds)[Symbol.dispose]());

export default {
  name: "koota",
  semantics: "unique",
  // Its README says that generations keep every entity unique, though ids are recycled.
  guarantees: ["use-after-release"],
  adopt: (resource) => world.spawn(Holds(resource)),
  get(entity) {
    if (!entity.isAlive()) throw new Error("Cannot read the entity: it was destroyed");
    return entity.get(Holds);
  },
  release: (entity) => void entity.destroy(),
};
