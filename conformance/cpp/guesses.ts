/**
 * Every guess that is made from a name, and every allowance for a library. Each has its reason here,
 * and its examples in guesses_test.ts.
 *
 * A name is cut into words, so `freeSpace`, `FreeSpace` and `free_space` are the same. In a pattern,
 * `_` joins two words, which the name may also run together, and `*` stands for any other words. So
 * `pop_*` matches `pop` and `popFront`, but not `populate`. The rest is a regular expression.
 */
import { wordsOf } from "../loading/names.ts";

interface Guess {
  /** The patterns that match, and those that overrule them. */
  names: string;
  unless?: string;
  reason: string;
}

const MEMBERS = {
  grows: {
    names: `push_* push_(back|front) (try_)?(emplace|insert)_* emplace_(back|front) append_* prepend
      add enqueue put write assign_* resize_* reserve grow_* expand_* extend_* ensure_*
      (re_)?alloc(ate)?_* create map fill set_capacity rehash operator+=`,
    reason: "A member that adds to its object may be called on an empty one, and with any size.",
  },
  fills: {
    names: "(open|reset|load|parse|set|build|init|initiali[sz]e|read)_*",
    reason:
      "An object often holds nothing until such a member has run, so programs start with one.",
  },
  isAlwaysLegal: {
    names:
      `clear reset close (re_)?open swap size length (is_)?empty capacity max_size shrink_to_fit
      c?r?begin c?r?end data c_str find count contains has_value value_or release flush sort reverse
      operator= operator== operator!= operator_bool operator!`,
    reason: "The standard's members of these names have no precondition.",
  },
  needsElement: {
    names: `front back top first last (pop|peek)_* pop_(back|front) dequeue shift
      (take|remove|drop)_(first|last|front|back)`,
    reason: "The standard forbids these on an empty container.",
  },
  needsValue: {
    names: "operator* operator-> operator() value",
    reason: "The standard forbids these on an empty pointer, optional or function.",
  },
  initializes: {
    names: "(init|initiali[sz]e|set_up)_*",
    reason:
      "One call of these, straight after the default constructor, is part of making the object.",
  },
  fillsBlank: {
    names: "(create|make|new|build|alloc|fill|copy|clone|dup|move|construct|generate)_*",
    reason: "A free function of such a name may expect an object that holds nothing yet.",
  },
  hasUnknownPrecondition: {
    names:
      `(un|add|inc|dec|de|drop)?_ref(erence|_count)? operator& fini final (force_)?set_(size|length|len|count|end)
      (retain|grab|drop|free|de_alloc(ate)?|destroy|destruct|dispose|delete|finali[sz]e|clean_up)_*
      (de_init(iali[sz]e)?|tear_down|construct|attach|adopt|commit|(un)?define|increment|decrement)_*
      (free|delete|destroy)_(all|mem|memory|data|buf|buffer)
      *_(unsafe|unchecked|un_init(iali[sz]ed?)?|no_(init|check|grow)|assume|internal|overwrite|address_of)_*`,
    unless: "free_(space|bytes|size|count|capacity|room|slots)_*",
    reason: "These belong to a protocol that only the class's documentation knows.",
  },
  deletesByKey: {
    names: "(delete|del|drop|destroy)_*",
    reason: "With a key or an index, such a member only removes an element.",
  },
  dropsElements: {
    names: "drop",
    reason: "With an argument, `drop` removes elements. Without one, it gives up a reference.",
  },
  counts: {
    names: "(add_|inc_)?ref(erence)? retain",
    reason: "In a class that counts its references, `release` needs one of these first.",
  },
  releases: {
    names: "release",
    reason:
      "This one name is used both for freeing and for giving up, so the class has to tell which.",
  },
  resets: {
    names: "reset",
    reason: "If a move calls `source.reset()`, assume that `reset` gives up ownership.",
  },
  givesHandle: {
    names: "get data fd handle native_handle",
    reason: "If the caller can get the handle first, a `release` that returns nothing gives it up.",
  },
  givesUp: {
    names: `*_(release|detach|dismiss|disown|leak|forget|relinquish|steal|abandon)_* take
      *_own(er|ership|s|ed|ing)_* *_(auto|no|without)_(delet(e|ing)|close|free(ing)?|de_alloc(ate)?)_*
      *_on_(delete|destroy|destruct(ion)?|exit)_*`,
    unless: "(is|has|get)_*",
    reason: "After these, the caller has to free what the object held.",
  },
  lends: {
    names: `get data c_str c?r?begin c?r?end find insert erase emplace_* operator-> operator[]
      operator_.+\\*`,
    reason: "In the standard's classes, these return a pointer that the object goes on owning.",
  },
  givesBound: {
    names: "*_(c?r?begin|c?r?end|data|bound|limit|cursor|pos(ition)?)_* find",
    reason: "Such a pointer may be only one end of a range, and lead nowhere if that is empty.",
  },
  takesOut: {
    names:
      `*_(pop|next|read|scan|lex|take|dequeue|receive|recv|fetch|poll|remove|extract|clone|copy|dup)_*`,
    reason:
      "A queue may still have the address of what it has handed out, so that says nothing about who owns it.",
  },
  takesBack: {
    names:
      `*_(remove|erase|detach|unlink|unregister|disconnect|destroy|release|unref|free|delete|dispose)_*
      *_(close|return|recycle|replace|move|cancel|after|before)_* de_(alloc(ate)?|ref)_* dec_ref`,
    reason: "The argument of such a member must be one that the object already has.",
  },
  freesItself: {
    names: "release unref dec_ref de_ref drop destroy dispose free close delete_*",
    reason: "The caller of a function that returns a class with such a member may have to call it.",
  },
  copies: {
    names: "clone copy dup duplicate substr operator+",
    reason: "These return a new object, and not a view of the old one.",
  },
  makes: {
    names: "(new|create|make|open|load|from|parse|build)_*",
    reason:
      "A static or free function of such a name returns a pointer that the caller is to delete.",
  },
  isPublicByCustom: {
    names: "(erase|remove|pop)_* operator.*",
    reason: "Users may call these even in a class whose other members call them too.",
  },
  takesAnyType: {
    names: "set",
    reason:
      "This may be given any template argument. For other members, it may have to match the contents.",
  },
  indexes: {
    names: "operator[] at (erase|remove|insert)_* swap_remove get set take_at substr replace",
    reason: "The first number of these is an index, whatever it is called.",
  },
  sets: {
    names: "set_*",
    reason: "A setter's number is a value, unless it is called an index.",
  },
  takesIterators: {
    names: `insert emplace emplace_hint erase extract replace splice try_emplace insert_or_assign
      (insert|emplace|erase)_after`,
    reason: "In the standard, these take iterators of the object that they are called on.",
  },
  removes: {
    names: "erase extract replace",
    reason: "In the standard, the first iterator of these must be at an element.",
  },
  erases: {
    names: "erase",
    reason: "A later pointer among its parameters is an iterator too.",
  },
  replaces: {
    names: "replace",
    reason: "As a member that adds does, it takes a range from elsewhere.",
  },
  splices: {
    names: "splice",
    reason: "In the standard, its later iterators are at elements of the other object.",
  },
  actsAfter: {
    names: "*_after",
    reason: "In the standard, the iterator of these must be at an element.",
  },
  erasesAfter: {
    names: "erase_after",
    reason: "In the standard, an element must follow its iterator.",
  },
  takesOwnElement: {
    names: "(push|emplace)(_back|_front)? insert resize",
    reason: "The standard lets these take an element of the container itself.",
  },
  resizes: {
    names: "resize",
    reason: "The standard does not forbid an element of the container here, nor plainly allow it.",
  },
  takesOwnText: {
    names: "append assign insert operator= operator+=",
    reason: "`std::string` lets these take its own text.",
  },
  assigns: {
    names: "operator=",
    reason: "An object may be assigned to itself, and even after a move.",
  },
  swaps: { names: "swap", reason: "An object may be swapped with itself." },
  changesAnother: {
    names: "operator= swap splice merge",
    reason: "In the standard, these take any other object of the class by reference.",
  },
  opensFiles: {
    names: "*_(f?open|re_open|load|save|file|file_name)_*",
    unless: "*_(string|str|text|buffer|memory|mem|data|bytes|[bs])",
    reason: "The text that such a member takes is a path.",
  },
  takesHandle: {
    names: "reset assign attach operator=",
    reason: "An `int` that one of these takes may be a descriptor. A trial run tells.",
  },
  givesSize: { names: "(get_)?(size|length|count|len)", reason: "An index must be below this." },
  saysEmpty: { names: "(is_)?empty", reason: "This says whether there is an element to take." },
  saysFull: {
    names: "(is_)?full",
    reason: "A ring buffer may overwrite when it is full, and another class may forbid that.",
  },
  saysSet: { names: "has_value (is_)?(valid|open)", reason: "This says whether there is a value." },
  isSequence: {
    names: "push_(back|front)",
    reason: "A container with one of these keeps its elements in the order of the standard's.",
  },
  isContainer: {
    names: "push_back insert resize append",
    reason: "A template with `operator[]` and one of these is no pointer to an array.",
  },
  locks: { names: "lock", reason: "A template with this member is a weak pointer, or has one." },
  unlocks: {
    names: "unlock",
    reason: "A template that has this too is a lock, and no weak pointer.",
  },
  isSized: {
    names: "size",
    reason:
      "A template with a size may only view or copy its elements, so it need not be a pointer.",
  },
  isNoAccessor: {
    names: "get data release take detach leak operator.*",
    reason:
      "These have operations of their own, or give the object up, so we do not write through them.",
  },
  addsChild: {
    names:
      `(add|append|prepend|insert|push|emplace|attach|link|adopt|spawn|connect|subscribe|register|schedule)_*
      *_(add|append|prepend|insert|push)_* set_(child|root|item|member|value)`,
    reason: "Such a member makes a child of its object, or makes its argument one.",
  },
  findsOne: {
    names:
      `(get|find|look_up|search|first|last|next|prev(ious)?|front|back|top|peek|current|default|global|shared)_*
      at root parent child instance singleton c?r?begin c?r?end data value operator.* *_(get|find|look_up)_*`,
    reason: "Such a function returns what exists already, or makes it only the first time.",
  },
  joins: {
    names: "*_(connect|link|join|edge|joint|arc|constraint)_*",
    reason:
      "If such a member returns another class, it makes something between the children that it is given.",
  },
  givesId: {
    names: "(on|once|listen|watch|bind|load|open|start)_*",
    reason: "The number that such a member returns stands for what it has set up.",
  },
  findsChild: {
    names: "(first|last)_child_* (get_)?child(_at)? (get_)?(first|last|front|back) at operator[]",
    reason:
      "What such a member finds is one of its object's own children, and so may be removed from it.",
  },
  removesChild: {
    names:
      "*_(remove|erase|detach|unlink|unregister|unsubscribe|disconnect|cancel|unload|unbind|unwatch|off)_* *_child",
    reason: "Such a member takes a child that has been added to its object.",
  },
  destroysChild: {
    names: "*_(destroy|delete|free|release|dispose|kill|despawn|close)_*",
    reason: "Such a member takes a child that its object has made.",
  },
  rearranges: {
    names: "*_(replace|move|swap|after|before)_*",
    reason: "The children that such a member takes must stand in places that we do not know.",
  },
  forbidsOwnContents: {
    names:
      "(assign|emplace|resize|fill|reset|init|initiali[sz]e|open|load|parse|read|replace|swap)_*",
    reason: "Such a member may drop the old contents first, as the standard's `assign` does.",
  },
  parses: {
    names: "*_(parse|load|read|decode|deseriali[sz]e|feed|scan|from|compile|unpack|input)_*",
    reason: "The text that such a member takes must be valid input.",
  },
  readsInto: {
    names: "read_*",
    reason: "A buffer that such a member may change is for its result.",
  },
  emits: {
    names:
      "(emit|notify|fire|dispatch|trigger|publish|broadcast|signal|raise|run|poll|tick|process|update|invoke|call)_* operator()",
    reason:
      "A callback that such a member runs is the user's own code, and may well use the object.",
  },
  makesOwner: {
    names:
      "*_((new|create)[a-z]{0,6}|make|alloc|open|load|parse|init|from|build|construct|compile|read)_*",
    reason: "The caller has to end what such a function of a C library gives.",
  },
  endsOwner: {
    names:
      `un_ref de_ref dec_ref release drop destroy delete del free dispose kill de_alloc(ate)? destruct
      close fini(sh)? final finali[sz]e (de|un)_init(iali[sz]e)? clean_up done term(inate)? end tear_down shut_down clear
      (free|destroy|delete)_(all|full)`,
    reason: "In an owner with no destructor, one of these stands for it.",
  },
  makesView: {
    names: "*_(reference|view|borrowed|static)",
    reason:
      "What such a function makes does not own its contents, so it need not free what is added to it.",
  },
  putsShare: {
    names: "put",
    reason: "As in Linux, a `put` that takes nothing but the object gives up a share.",
  },
  getsShare: {
    names: "get",
    reason: "Beside such a `put`, a `get` that returns its own object takes a share.",
  },
  endsFirst: {
    names: "un_ref de_ref dec_ref release *_(all|full)",
    reason: "Where there is a count, the function that frees at once is not the user's to call.",
  },
  endsLast: {
    names: "close clear end done finish",
    reason: "If there is another function that ends the owner, this one only empties it.",
  },
  onlyEmpties: { names: "clear", reason: "This frees what a struct holds, and never the struct." },
  tearsDown: {
    names: "destroy dispose free clean_up de_init(iali[sz]e)? fini tear_down",
    reason:
      "A class with raw pointers, no destructor and such a member must be ended by that member.",
  },
  onlyFrees: {
    names: "*_[a-z]{0,4}free_* *_de_alloc(ate)?",
    reason:
      "If such a function does little but call `free`, each call of it counts as a place that releases.",
  },
  givesBlock: {
    names:
      "*_[a-z]{0,5}alloc(ate)?_* *_[a-z]{0,4}n?dup(licate)?_* *_(new|create|make|clone)_* operator_new.*",
    reason:
      "Such a function allocates for its caller, so a leak of the block is the caller's mistake.",
  },
  isVerb: {
    names: "get set add create destroy make free new init",
    reason: "Any other word with which most of a type's functions start names their library.",
  },
  allocates: {
    names: "(aligned_)?m?alloc(ate)?_*",
    reason: "If this returns a pointer, its class is a pool of memory.",
  },
  deallocates: { names: "(de_alloc(ate)?|free)_*", reason: "This takes a pool's memory back." },
  constructs: {
    names: "(construct|create|make|new)_*",
    reason: "If this returns a pointer, its class may be a pool of objects.",
  },
  destroys: { names: "(destroy|delete)_*", reason: "This takes a pool's object back." },
  loans: {
    names: "acquire get take borrow obtain check_out",
    reason: "If another member takes its result back, this one lends from a pool.",
  },
  endsLoan: {
    names: "(release|put|recycle|give_back|return|check_in)_*",
    reason: "This takes a pool's loan back.",
  },
} satisfies Record<string, Guess>;

const PARAMETERS = {
  index: {
    names: `i j k at where which start first from begin *_(index|idx|pos|position|offset|off)(_\\d)?
      (start|end|new|byte)_(index|idx|pos|offset)`,
    reason: "Such a number must be within the object.",
  },
  end: { names: "to end last stop", reason: "After an index, this ends a range." },
  length: {
    names: `n [a-z]*sz num *_(len|length|size|count|bytes)_*
      ([a-z]|num|max|new|buf|str|text|data|name|key|val|src|dst|in|out)_(len|length|size|count|bytes)`,
    reason: "After a buffer or an index, such a number must not reach past the end.",
  },
  value: {
    names: "*_(val|value|item|key|number|id|code|hash|ticket|priority)_*",
    reason: "Such a number is stored or looked up, so it need not be within the object.",
  },
  alignment: { names: "*_align(ment)?_*", reason: "An alignment must be a power of two." },
  flags: { names: "*_(o?flags?|mode)_*", reason: "Only a few small numbers are valid flags." },
  descriptor: {
    names: "*_(fd|descriptor|fildes)_* (sock|dir|new|old|in|out|ep)_fd sock socket fileno",
    reason: "Any other number would name a descriptor that is not ours to give.",
  },
  handle: {
    names: "id h *_(handle|slot|token|ticket)_*",
    reason: "The class has handed this number out, and we cannot make one up.",
  },
  path: {
    names: "*_(path|file)_* *_(file|path)_(name|path)_* fn f_name db db_name ur[il]",
    reason: "This text must name a file.",
  },
  folder: {
    names: "*_(dir|directory|folder)_* dir_(name|path)",
    reason: "This text must name a folder.",
  },
  key: {
    names: "*_(name|key|id|tag|label|section|member|attr|attribute|field|prefix)_* k",
    reason: "This text is short, and is often looked up again.",
  },
  contents: {
    names: "*_(buf|buffer|data|text|str|string|src|source|input|contents?|bytes)_*",
    reason: "Even in a member such as `load`, this text is the input itself, and not its path.",
  },
  comparator: {
    names: "*_(cmp|comp|compar|compare|comparator|order)_*",
    reason: "This function must tell two keys apart.",
  },
  equality: {
    names: "*_(eq|equals?|match)_*",
    reason: "This function must find a key equal to itself.",
  },
  capacity: {
    names: "*_(max|capacity|limit)_*",
    reason: "A cache or a ring with no room at all is a mistake of its caller's.",
  },
  output: {
    names: "*_(err|error|out|result|msg|message)_* err[a-z]+",
    reason: "A parser writes to this buffer, and does not read it.",
  },
  destroyer: {
    names: "*_(free|destroy|destructor|dtor|del|delete|deleter|release|dispose)_*",
    reason: "Without this function, a container of C may rightly leave its values to the caller.",
  },
  url: { names: "*_ur[il]_*", reason: "A parser that takes this needs a scheme and a host." },
  format: {
    names: "*_(fmt|format)_*",
    reason: "A stray `%` in this text would read arguments that are not there.",
  },
  fileMode: { names: "(open_)?mode", reason: "This text must be a mode of `fopen`." },
  query: {
    names: "*_(sql|query|queries)_*",
    reason: "A database wrapper holds a statement only if its text is valid SQL.",
  },
  isSentinel: {
    names: "*_(count|max|last|num|end) *_num_*",
    reason: "Such an enumerator only counts the others, so it is no valid argument.",
  },
} satisfies Record<string, Guess>;

/** Of classes, namespaces and the parameters of templates. */
const TYPES = {
  secondOfPair: {
    names: ".+_(2|b)",
    reason: "As in `merge(track1, track2)`, it may have to differ from the number before it.",
  },
  settings: {
    names: "*_(def|desc|descriptor|params|parameters|config|options|opts|settings|info)(_t)?",
    reason:
      "Such a struct is filled in by its user, and with nothing but zeros it is mostly refused.",
  },
  iterator: {
    names: `*_(const_)?(iter|iterator)_* it ii in input fwd forward
      *_(in|input|fwd|forward|rand)_(it|iter|iterator)`,
    reason: "This type is given a range, and not an element.",
  },
  callable: {
    names: `f fn fp ef fun op cb d dp del less cmp comp
      *_(func|function|functor|callable|callback|pred|predicate|compare|comparator|comparison|order)_*
      *_(visitor|deleter|lambda|handler|action|closure|clean_up)_*`,
    reason: "This type is given a function object.",
  },
  signature: {
    names: "sigs?_* *_(signatures?|prototype)_*",
    reason: "This type is given a function's type.",
  },
  allocator: { names: "*_alloc(ator)?_*", reason: "This type is given `std::allocator`." },
  character: { names: "char(acter)?_*", reason: "This type is given `char`." },
  element: {
    names: "(t|ty|tp|type|value|elem|element|item)(_type|_t)?",
    reason: "This type is given our element even if it has a default.",
  },
  deleter: {
    names: "*_(delete|deleter)_* d dp del",
    reason: "A pointer with such a second parameter must work with our deleter.",
  },
  text: {
    names: "*_([a-z]?str|[a-z]?string|slice|view|path|text|name)_*",
    reason: "Such a class, if it is made from a `const char*`, is given our texts.",
  },
  pathType: { names: "*_path_*", reason: "Such a class is made from the path of a file." },
  holdsFile: {
    names: "*_(file|[io]?f?stream|db|database|lock|m?map|mapped|mapping)_*",
    reason: "The text that the constructor of such a class takes is a path.",
  },
  rawPointer: {
    names: "*_pointer_*",
    reason: "A constructor that takes such a type takes a raw pointer over.",
  },
  promisingTag: {
    names: "*_(ordered|sorted|unsafe|no_init|adopt|unchecked)_* *_init_t",
    reason: "Such a tag promises something of the other arguments, such as that they are sorted.",
  },
  overwritesOldest: {
    names: "*_(circular|ring|cyclic)_*",
    reason: "Such a buffer may be added to when it is full.",
  },
  handleType: {
    names: "*_(id|handle|token|ticket|slot)",
    reason: "A plain struct of such a name stands for something that its maker holds.",
  },
  typeTag: {
    names: "*_(in_place_type|type_tag|type_identity)_*",
    reason: "Such a tag must name a type that the class can hold, and need not convert another.",
  },
  promisesOfElements: {
    names:
      "*_(pod|trivial|trivially|plain|relocatable|memcpy|raw|destruct|destroy|own|owns|owning|owner|leak)_*",
    reason: "Such an option says what the elements need, so its other value would be a lie.",
  },
  exception: {
    names: "*_(error|exception)_*",
    reason:
      "A class that derives from one of these is thrown, and owns no resource worth checking.",
  },
  hiddenNamespace: {
    names: "ownbench details? impl internal std",
    reason: "The classes in such a namespace are not what a header offers.",
  },
  standardNamespace: {
    names: "std gnu_cxx gnu_debug cxxabiv_1",
    reason: "We know how to make the standard library's types, so we need not read them.",
  },
} satisfies Record<string, Guess>;

const PATHS = {
  bundledFolder: {
    names: "(third|3_rd)_party vendor(ed)? extern(al)?s? deps subprojects contrib node_modules",
    reason: "Such a folder has other people's code.",
  },
  testFolder: {
    names:
      "(unit_)?test(s|ing|suite)?_* *_tests? g(oogle)?_(test|mock) bench(marks?)? fuzz(ers?|ing)? fuzz_*",
    reason: "Such a folder has tests, whose classes nobody ships.",
  },
  dataFolder: {
    names: "(test_)?(data|files|inputs?|cases) fixtures? resources? corpus examples? samples?",
    reason: "Such a folder may have input that the project's classes accept.",
  },
  exampleFolder: {
    names: "examples? samples? demos? docs?",
    reason: "Such a folder shows how to use the project.",
  },
  testFileWord: {
    names: "(unit)?tests? mocks? test(util|helper|harness)s?",
    reason: "A test's file has one of these as the first or the last word of its name.",
  },
  sourceFolder: {
    names: "src sources? lib tests?",
    reason: "A project's root is the folder above such a one.",
  },
} satisfies Record<string, Guess>;

/** What a library is allowed, by its namespace. */
const LIBRARIES = {
  mayMoveOwnElement: {
    names: "boost",
    reason:
      "Boost's containers say that they may read an element of their own after they have moved it.",
  },
} satisfies Record<string, Guess>;

export const GUESSES = { ...MEMBERS, ...PARAMETERS, ...TYPES, ...PATHS, ...LIBRARIES };

export type GuessId = keyof typeof GUESSES;

/** Names in the body of a class or a header, which are looked for as they are spelt. */
export const SIGNS = {
  takesArrays: {
    code: /\b(remove_extent|is_(unbounded_)?array|sp_element)/,
    reason: "A pointer that uses these has a form for `T[]`. `sp_element` is Boost's.",
  },
  countsInObject: {
    code: /\b(intrusive_ptr_release|Release)\s*\(/,
    reason: "A pointer that calls Boost's or COM's function needs an object that has it.",
  },
  clones: {
    code: /(->|\.)[cC]lone\s*\(\s*\)/,
    reason: "A value that calls this needs an object that has it.",
  },
  copiesBits: {
    code: /\b(mem(cpy|move)|(re|m|c)alloc)\b|(?<![.>\w])[a-z]{0,3}[fF]ree\s*\(/,
    reason: "A template that does this, and builds no element, is for plain data only.",
  },
  buildsElements: {
    code: /\bnew\s*\(|(\.|->)\s*~|[cC]onstruct|[dD]estroy|uninitialized_/,
    reason: "A template that does this runs the constructors and destructors of its elements.",
  },
  allocatesMemory: {
    code: /\b(new|(m|c|re)alloc|strdup)\b/,
    reason: "A class that does this, and has a raw pointer, owns something.",
  },
  isInternal: {
    code: /\binternal(ly)?\b|\bdo(n't| not) (use|call)\b|\bnot (for|part of the) public\b/i,
    reason: "If the comment above a public member says so, users are not to call it.",
  },
  limitsItsUse: {
    code:
      /\b(should|must|may|can) (only be (called|used)|be (called|used) only)\b|\b(only call this|call (this|it) only)\b/i,
    reason: "With such a comment, a member has a precondition that we cannot read.",
  },
  forbidsCallingBack: {
    code:
      /\b(must|may|should|do|can)(n?'t| ?not) +(be +)?(call|modif|change|add|remove|connect|disconnect|use)|\b(not|non)[ -]re-?entrant/i,
    reason:
      "With such a comment on a member, a fault that needs a callback to call back is only a hazard.",
  },
  namesAnOrder: {
    code: /\b(first|before|after|prior)\b/i,
    reason:
      "If the comment on a function that frees has this and names one that closes, that one is called first.",
  },
  ownsElements: {
    code: /\b(unique_ptr|shared_ptr|vector|deque|list|(unordered_)?(map|set))\s*<|\bw?string\b/,
    reason: "A member of such a type frees what a raw pointer beside it may still point to.",
  },
  endsSomething: {
    code:
      /(ref|put|release|drop|destr|del|free|dispose|kill|alloc|close|fin|init|clea|done|term|end|down)\w*\s*\(/i,
    reason: "Only a function with one of these in its name needs a closer look by `endsOwner`.",
  },
  releases: {
    code:
      /(?<!= ?|operator )\bdelete\b|(?<![.\w])\w*(?:free|Free|FREE|dealloc\w*|DELETE|munmap|fclose)\w*\s*\(|(?:\.|->)\w*(?:free|dealloc)\w*\s*\(/,
    reason: "A call through a pointer on such a line releases something.",
  },
  surelyReleases: {
    code: /(?<!= ?|operator )\bdelete\b|(?<![.>\w])(free|fclose|munmap)\s*\(/,
    reason: "Such a line counts as a place that releases, even if it was never compiled.",
  },
  definesClass: {
    code: /\b(?:class|struct)\s+(?:\w+\s+)??(?:\w+::)*(\w+)\s*(?:final\s*)?(?:\{|:(?!:))/,
    reason:
      "Reading a source takes a run of the compiler, so only one that has this is read for its classes.",
  },
  mayOwn: {
    code: /~\s*\w+\s*\(|\boperator\s*=\s*\(|\b(new|(m|c|re)alloc|strdup|unique_ptr)\b/,
    reason: "A header that has one of these matters even if it cannot be compiled.",
  },
} satisfies Record<string, { code: RegExp; reason: string }>;

export const BASE_FUNCTION = {
  name: "intrusive_ptr_add_ref",
  reason: "The class that Boost's function takes is the base of an intrusive pointer's objects.",
};

/** The texts that a parameter is given. A parser holds little unless its input is valid. */
export const TEXTS = {
  file: "<a b='c'>some text</a>\n",
  query: ["select 1", "create table if not exists t(a)", "x"],
  names: ["a", "b", "c", "ab", "abcd"],
  url: ["x://user:word@localhost:1/a/b?c=d#e", "http://localhost/a", "x:", "//a"],
  fileMode: ["r", "r+", "w"],
  any: [
    "x",
    "",
    "some text",
    "<a b='c'>d<e/></a>",
    '<a b="c" d="e" f="g"><h>i</h></a>',
    "[1,2]",
    '{"a":["b",{"c":null}],"d":"e","f":1.5,"g":{}}',
    '[a]\nb = "c"\nd = 1\n',
    "a text that is longer than most buffers inside an object; ".repeat(5),
  ],
};

/** The members of the standard's sequences that oracles/sequence.ts has a model of. */
const SEQUENCE_MEMBERS = {
  push_back: "(push|emplace)_back",
  push_front: "(push|emplace)_front",
  pop_back: "pop_back",
  pop_front: "pop_front",
  insert: "insert emplace",
  erase: "erase",
  clear: "clear",
  resize: "resize",
  assign: "assign",
  reserve: "reserve",
  shrink_to_fit: "shrink_to_fit",
  "operator=": "operator=",
  swap: "swap",
};

export type SequenceMember = keyof typeof SEQUENCE_MEMBERS;

const compiled = new Map<string, RegExp>();

function matches(patterns: string, name: string): boolean {
  const expression = (pattern: string): string =>
    /^operator[^\w.]/.test(pattern) ? RegExp.escape(pattern) : pattern
      .replace(/^\*_|_\*$|_/g, (part) => part === "_" ? "_?" : part === "*_" ? "(.*_)?" : "(_.*)?");
  const all = compiled.getOrInsertComputed(
    patterns,
    () => new RegExp(`^(${patterns.split(/\s+/).map(expression).join("|")})$`),
  );
  return all.test(/^operator[^\w ]/.test(name) ? name : wordsOf(name).join("_"));
}

/** Whether the guess `id` holds for `name`. */
export function suggests(name: string, id: GuessId): boolean {
  const { names, unless }: Guess = GUESSES[id];
  return matches(names, name) && !(unless && matches(unless, name));
}

export const sequenceMemberOf = (name: string): SequenceMember | undefined =>
  (Object.keys(SEQUENCE_MEMBERS) as SequenceMember[]).find((each) =>
    matches(SEQUENCE_MEMBERS[each], name)
  );

/** A parameter's name without the prefix that some styles give it, as in `aStart` and `pName`. */
export const withoutPrefix = (name: string): string => name.replace(/^(a|p|the|in)(?=[A-Z])/, "");
