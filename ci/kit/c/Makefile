# Builds ./adapter from your stack and uus.c. For clang: make CC=clang

# Your sources. They are built with coverage, which guides the search.
STACK = stack.c

# Without optimization no faulty access is optimized away, and no two comparisons become one.
CFLAGS ?= -O0 -Wall -Wextra
SANITIZE = -fsanitize=address,undefined -fno-sanitize-recover=all
COVERAGE = -fsanitize-coverage=trace-pc,trace-cmp

# With -fno-builtin, memcmp and its like stay calls, whose operands the sanitizer shows to uus.c.
COMPILE = $(CC) $(CPPFLAGS) -g -fno-omit-frame-pointer -fno-builtin $(CFLAGS)
BUILD = $(COMPILE) $(SANITIZE) $(COVERAGE) $(LDFLAGS)

adapter: $(STACK) $(wildcard *.h) uus.c FORCE
	$(COMPILE) -O2 -fbuiltin -c uus.c
	$(BUILD) -o $@ $(STACK) uus.o $(LDLIBS)

clean:
	rm -f adapter uus.o

# It always builds, so that a change of compiler, flag or header is never missed.
.PHONY: clean FORCE
