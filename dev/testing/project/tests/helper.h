struct InTest { int* leaked = new int; ~InTest() { leaked = nullptr; } };
