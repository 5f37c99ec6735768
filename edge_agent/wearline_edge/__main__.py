from wearline_edge.main import main

main()
