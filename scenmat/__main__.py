from scenmat.cli import main

main()
