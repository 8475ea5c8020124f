from sn75dp._cli import main

raise SystemExit(main())
