#include <QtCore/QSharedPointer>
#include "out_of_memory.h"

int main() { return adopt<QSharedPointer<Node>>(); }
