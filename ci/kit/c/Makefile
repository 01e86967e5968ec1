CFLAGS ?= -O1 -g

adapter: $(wildcard *.c)
	$(CC) $(CFLAGS) -o $@ $^
