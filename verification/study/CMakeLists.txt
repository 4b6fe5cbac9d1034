femverify_folder(PART_OF harness
  DEPENDS algebra error_field expression field judge loop markup measure mesh method problem
          process quadrature report result solution_file space support suspect)
