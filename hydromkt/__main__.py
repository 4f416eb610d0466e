from hydromkt.cli import main

main()
