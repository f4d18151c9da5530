#pragma once
#include <QtCore/QByteArray>
