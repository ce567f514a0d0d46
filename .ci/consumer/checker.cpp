#include <confree/check/library_suite.hpp>
#include <confree/check/verify.hpp>

int main() { return confree::check::verify(confree::check::library_suite().find("gca")) ? 1 : 0; }
