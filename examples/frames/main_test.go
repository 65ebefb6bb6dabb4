package main

func Example() {
	main()
	// Output:
	// frame 0 is frame 7040 of the film, found by measuring 100% of it
	// frame 1 is frame 7041 of the film, found by measuring 100% of it
	// frame 2 is frame 7042 of the film, found by measuring   0% of it
	// frame 3 is frame 7043 of the film, found by measuring   0% of it
	// frame 4 is frame 2510 of the film, found by measuring   7% of it
	// frame 5 is frame 2511 of the film, found by measuring   1% of it
	// frame 6 is frame 2512 of the film, found by measuring   1% of it
	// frame 7 is frame 2513 of the film, found by measuring   1% of it
}
