import assert from "node:assert/strict";
import { GUESSES, sequenceMemberOf, SIGNS, suggests } from "./guesses.ts";
import { wordsOf } from "../loading/names.ts";

/** For each guess, names that it holds for, and after the slash names that it does not. */
const EXAMPLES = {
  grows: "push_back PushFront pushback tryEmplace realloc operator+= / pushed address operator+",
  fills: "open loadFile set_name / settle opened",
  isAlwaysLegal: "clear isEmpty cbegin operator== / clearance operator<",
  needsElement: "front popBack takeFirst / populate frontier",
  needsValue: "operator* operator-> value / values operator+",
  initializes: "init Initialize setup init_from / initialSize",
  fillsBlank: "build copy_from / push",
  hasUnknownPrecondition:
    "AddRef unref free freeAll deallocate setSizeUnchecked / freeSpace free_bytes refresh constructive",
  deletesByKey: "DeleteAttribute / free",
  dropsElements: "drop / dropped",
  counts: "AddRef retain / refresh",
  releases: "Release / released",
  resets: "reset / resetAll",
  givesHandle: "fd native_handle / getName",
  givesUp: "release detachBuffer setAutoDelete take_ownership / isOwner downer released",
  lends: "data c_str operator[] / database",
  givesBound: "end lower_bound rawData / getName sender",
  takesOut: "pop nextToken tryDequeue / addItem ready",
  takesBack: "removeChild insertAfter deallocate / record afterburner",
  freesItself: "Release unref / released",
  copies: "clone operator+ / cloned",
  makes: "createFrom Open / opener newest",
  isPublicByCustom: "erase operator= / grow",
  takesAnyType: "set / setAll",
  indexes: "operator[] removeAt / inserted",
  sets: "setLimit / settle",
  takesIterators: "erase insert_after / erased",
  removes: "extract / insert",
  erases: "erase / erase_after",
  replaces: "replace / replaced",
  splices: "splice / merge",
  actsAfter: "insert_after / rafter",
  erasesAfter: "erase_after / erase",
  takesOwnElement: "push_back emplace / assign",
  resizes: "resize / reserve",
  takesOwnText: "append operator+= / find",
  assigns: "operator= / operator==",
  swaps: "Swap / swapped",
  changesAnother: "merge / compare",
  opensFiles: "LoadFile fopen / profile payload",
  takesHandle: "attach / add",
  givesSize: "size GetCount / resize",
  saysEmpty: "isEmpty / makeEmpty",
  saysFull: "full / fullName",
  saysSet: "is_open has_value / opens",
  isSequence: "push_back / push",
  isContainer: "resize / reset",
  locks: "lock / block",
  unlocks: "unlock / unlocked",
  isSized: "size / resize",
  isNoAccessor: "Get operator* / edit",
  addsChild: "addItem AppendChild spawn / address",
  findsOne: "getRoot FirstChild operator[] / spawn",
  joins: "connect addEdge / insert",
  givesId: "on loadTexture / count",
  findsChild: "FirstChildElement back / root",
  removesChild: "detachNode DeleteChild / DestroyBody",
  destroysChild: "DestroyBody / remove",
  rearranges: "insertAfter replace / insert",
  forbidsOwnContents: "assign loadFile / put",
  parses: "Parse from_string / spread",
  readsInto: "readLine / parse",
  emits: "emit notifyAll operator() / put",
  makesOwner: "new object_create newgif / renew",
  endsOwner: "unref Release free destroy_all / free_cb",
  makesView: "CreateStringReference / create_referee",
  putsShare: "put / put_all",
  getsShare: "get / get_int",
  endsFirst: "decref / free",
  endsLast: "clear / free",
  onlyEmpties: "clear / close",
  tearsDown: "destroy deinit / close",
  onlyFrees: "b2Free yyfree free_default / freeze",
  givesBlock: "b2Alloc xstrdup node_new createNode / grow renew",
  isVerb: "create / json",
  allocates: "Alloc aligned_alloc allocateBytes / allocator",
  deallocates: "deallocate freeBlock / freeze",
  constructs: "createBody / newest",
  destroys: "DestroyBody / deleter",
  loans: "acquire checkOut / getName",
  endsLoan: "giveBack put / puts",
  index: "i startPos idx2 offset / purpose cutoff",
  end: "last / blend",
  length: "n buflen numBytes size / silent account",
  value: "key newValue / interval",
  alignment: "alignment / malign",
  flags: "open_flags mode / model",
  descriptor: "fd sockfd inFd / fdct",
  handle: "id nodeHandle / handler",
  path: "filename FilePath url / profile",
  folder: "outDir dirname / direction",
  key: "name sectionKey / text",
  contents: "buf sourceText / name",
  comparator: "cmp compare_func / complete",
  equality: "equal_func / sequence",
  capacity: "max_size capacity / count",
  output: "errbuf out_text / conf",
  destroyer: "free_item_cb dtor / freeze",
  url: "url baseUri / curl",
  format: "fmt / form",
  fileMode: "mode / model",
  query: "sql aQuery / sqlite",
  isSentinel: "COLOR_COUNT kMax / APPEND Blast",
  secondOfPair: "track2 indexB / track1 b",
  settings: "b2RopeDef dtNavMeshParams gif_config_t / Default Define",
  iterator: "InputIt const_iterator _Iter / Literal",
  callable: "F _Compare Predicate / Border Fraction",
  signature: "Sig Signature / Signed",
  allocator: "_Alloc Allocator / Mallocs",
  character: "CharT / Chart",
  element: "T _Tp value_type / Traits",
  deleter: "D std::default_delete<T> / Policy",
  text: "std::basic_string<char> QString StringView / Structure Context",
  pathType: "std::filesystem::path / Sympathy",
  holdsFile: "FileLock MappedFile basic_mmap ofstream / Block Bitmap Profile",
  rawPointer: "pointer PointerType / Appointer",
  promisingTag: "boost::container::ordered_range_t default_init_t / unordered_map",
  overwritesOldest: "CircularBuffer ring_span / String",
  handleType: "Id TextureHandle / Grid",
  typeTag: "std::in_place_type_t / in_place_t",
  promisesOfElements: "IsPod TriviallyCopyable / Growable",
  exception: "std::runtime_error / Terror",
  hiddenNamespace: "detail / detailed",
  standardNamespace: "std __gnu_cxx / stdx boost",
  bundledFolder: "third_party 3rdparty _deps / depot",
  testFolder: "tests unit_test api-tests fuzz / fuzzy contest",
  dataFolder: "testdata resources / database",
  exampleFolder: "samples doc / sampler",
  testFileWord: "test mocks / testimony",
  sourceFolder: "src / srcs2",
  mayMoveOwnElement: "boost / llvm",
};

Deno.test("every guess has a reason, and holds for just the names that it should", () => {
  assert.deepEqual(Object.keys(EXAMPLES), Object.keys(GUESSES));
  const wrong = Object.entries(EXAMPLES).flatMap(([id, examples]) => {
    assert.match(GUESSES[id].reason, /\.$/);
    const [yes, no] = examples.split(" / ").map((names) => names.split(" "));
    return [...yes, ...no].filter((name) => suggests(name, id) !== yes.includes(name)).map((name) =>
      `${id}: ${name}`
    );
  });
  assert.deepEqual(wrong, []);
  assert.ok(
    suggests("operator const char*", "lends") && suggests("operator bool", "isAlwaysLegal"),
  );
});

Deno.test("every sign is found in the code that it is about, and in no other", () => {
  const examples = {
    takesArrays: "typename sp_element<T>::type",
    countsInObject: "p->Release();",
    clones: "p->Clone()",
    copiesBits: "memcpy(a, b, n)",
    buildsElements: "new (at) T",
    allocatesMemory: "strdup(name)",
    isInternal: "// Internal use only",
    forbidsCallingBack: "Handlers must not call into the bus.",
    namesAnOrder: "Call x_close first.",
    ownsElements: "std::vector<int>",
    endsSomething: "void x_destroy(x*);",
    releases: "hooks->deallocate(it);",
    surelyReleases: "delete[] all;",
    definesClass: "class API File final : Base {};",
    limitsItsUse: "This should be called only when it is empty.",
    mayOwn: "~File();",
  };
  for (const [id, { code }] of Object.entries(SIGNS)) {
    assert.deepEqual([code.test(examples[id]), code.test("int renewed = Released + cloned;")], [
      true,
      false,
    ], id);
  }
});

Deno.test("a name is cut into words in any style", () => {
  for (const name of ["readXMLFile", "ReadXmlFile", "_read_xml_file_"]) {
    assert.deepEqual(wordsOf(name), ["read", "xml", "file"]);
  }
  assert.deepEqual(["PushBack", "emplace", "push"].map(sequenceMemberOf), [
    "push_back",
    "insert",
    undefined,
  ]);
});
