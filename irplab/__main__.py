from irplab.cli import main

raise SystemExit(main())
