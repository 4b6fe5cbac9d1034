femverify_folder(PART_OF harness
  DEPENDS cells formats markup measure norms support)
