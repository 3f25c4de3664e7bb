CFLAGS = -fobjc-arc -fPIC -O1 -Wall -MMD

main: main.o libshape.so
	$(CC) -o $@ main.o -L. -lshape -Wl,-rpath,$(CURDIR)

libshape.so: Shape.o
	$(CC) -shared -o $@ $^

%.o: %.m
	$(CC) $(CFLAGS) -c $< -o $@

-include *.d
