// Replays generated programs on the real std::shared_ptr.
//
// Each line of the file is one step: "op out from other". A step that starts with "on RESOURCE" is kept
// for that resource's destructor. "show" prints the events so far and every live handle, and "end"
// starts the next program.
#include <algorithm>
#include <fstream>
#include <iostream>
#include <map>
#include <memory>
#include <sstream>
#include <string>
#include <vector>

struct Step {
  std::string op, out, from, other;
};

struct Named {
  std::string name;
};

static std::map<std::string, std::shared_ptr<Named>> handles;
static std::map<std::string, std::weak_ptr<Named>> observers;
static std::map<std::string, std::vector<Step>> actions;
static std::map<std::string, Named> members;
static std::vector<std::string> events;
static bool threw = false;

static void perform(const Step& step);

struct Resource : Named {
  std::string how = "disposed";
  explicit Resource(const std::string& name) : Named{name} {}
  ~Resource() {
    events.push_back(name + " " + how);
    for (const Step& action : std::vector<Step>(actions[name])) perform(action);
  }
};

// Out of the table before it can run a destructor, which may use the table.
static std::shared_ptr<Named> take(const std::string& name) {
  return std::move(handles.extract(name).mapped());
}

static void perform(const Step& step) {
  const auto& [op, out, from, other] = step;
  if (op == "adopt") {
    handles[out] = std::make_shared<Resource>(other);
  } else if (op == "adoptWith") {
    handles[out] = std::shared_ptr<Resource>(new Resource(other), [](Resource* resource) {
      resource->how = "deleted";
      delete resource;
    });
  } else if (op == "fromUnique") {
    handles[out] = std::make_unique<Resource>(other);
  } else if (op == "copy") {
    handles[out] = handles.at(from);
  } else if (op == "move") {
    handles[out] = take(from);
  } else if (op == "alias") {
    handles[out] = std::shared_ptr<Named>(handles.at(from), &(members[other] = Named{other}));
  } else if (op == "assign") {
    auto& target = handles[out] = take(other);
    target = from == other ? target : handles.at(from);
  } else if (op == "release") {
    take(from).reset();
  } else if (op == "observe") {
    observers[out] = handles.at(from);
  } else if (op == "lock") {
    if (auto owner = observers.at(from).lock()) handles[out] = owner;
  } else if (op == "lockOrThrow") {
    try {
      handles.emplace(out, std::shared_ptr<Named>(observers.at(from)));
    } catch (const std::bad_weak_ptr&) {
      threw = true;
    }
  } else if (op == "probe") {
    bool locked = observers.at(from).lock() != nullptr;
    if (other == "logged") events.push_back(from + (locked ? " locked" : " expired"));
  } else if (op == "forget") {
    observers.erase(from);
  } else {
    throw std::invalid_argument(op);
  }
}

static void show() {
  std::sort(events.begin(), events.end());
  for (const auto& event : events) std::cout << event << ",";
  for (const auto& [name, handle] : handles) {
    std::cout << name << "=" << handle->name << "*" << handle.use_count() << ",";
  }
  std::cout << (threw ? "threw" : "") << "\n";
  threw = false;
}

int main(int, char** argv) {
  std::ifstream input(argv[1]);
  for (std::string line; std::getline(input, line);) {
    std::istringstream words(line);
    std::string holder;
    Step step;
    words >> step.op;
    if (step.op == "on") words >> holder >> step.op;
    words >> step.out >> step.from >> step.other;
    if (!holder.empty()) {
      actions[holder].push_back(step);
    } else if (step.op == "show") {
      show();
    } else if (step.op == "end") {
      actions.clear();
      handles.clear();
      observers.clear();
      events.clear();
    } else {
      perform(step);
    }
  }
}
