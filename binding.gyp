{
  # `npm run prebuilds` sets this to "glibc" or "musl" for a Linux binary that other machines will load.
  "variables": {"prebuild_libc%": "none"},
  "targets": [
    {
      "target_name": "blockfm",
      "sources": [
        "native/addon/addon.cpp",
        "native/addon/document_exports.cpp",
        "native/addon/instance.cpp",
        "native/addon/match_exports.cpp",
        "native/addon/overlap_exports.cpp",
        "native/addon/packing_exports.cpp",
        "native/addon/query_exports.cpp",
        "native/addon/sorting_exports.cpp",
        "native/addon/storage_exports.cpp",
        "native/addon/text_exports.cpp",
        "native/addon/toolkit_exports.cpp",
        "native/build/baseline_bits.cpp",
        "native/build/chunk_ranker.cpp",
        "native/build/context_blocks.cpp",
        "native/build/merged_rows.cpp",
        "native/build/sorted_chunk.cpp",
        "native/build/text_chunk.cpp",
        "native/build/text_decoder.cpp",
        "native/format/documents.cpp",
        "native/format/index_file.cpp",
        "native/format/lines.cpp",
        "native/format/samples.cpp",
        "native/platform/cpu.cpp",
        "native/platform/crc32c.cpp",
        "native/platform/file.cpp",
        "native/platform/pages.cpp",
        "native/platform/team.cpp",
        "native/platform/thread_pool.cpp",
        "native/rank/bit_vector.cpp",
        "native/rank/digit_lines.cpp",
        "native/rank/matrix_reader.cpp",
        "native/rank/matrix_writer.cpp",
        "native/rank/plain_bits.cpp",
        "native/rank/quad_reader.cpp",
        "native/rank/quad_writer.cpp",
        "native/rank/rrr_bits.cpp",
        "native/rank/rrr_tables.cpp",
        "native/rank/tree_shape.cpp",
        "native/search/blocks.cpp",
        "native/search/collection.cpp",
        "native/search/continuations.cpp",
        "native/search/count.cpp",
        "native/search/disk_aware_bwt.cpp",
        "native/search/extract.cpp",
        "native/search/fanout.cpp",
        "native/search/kernel/avx2.cpp",
        "native/search/kernel/avx512.cpp",
        "native/search/kernel/avx512bw.cpp",
        "native/search/kernel/kernels.cpp",
        "native/search/kernel/neon.cpp",
        "native/search/kernel/paging.cpp",
        "native/search/kernel/portable.cpp",
        "native/search/locate.cpp",
        "native/search/match/case_blind.cpp",
        "native/search/match/dfa.cpp",
        "native/search/match/documents_holding.cpp",
        "native/search/match/line_cursor.cpp",
        "native/search/match/line_reader.cpp",
        "native/search/match/listing.cpp",
        "native/search/match/mismatches.cpp",
        "native/search/match/program.cpp",
        "native/search/match/program_walk.cpp",
        "native/search/match/query.cpp",
        "native/search/match/scanner.cpp",
        "native/search/match/windows.cpp",
        "native/search/overlap.cpp",
        "native/search/shared_spans.cpp",
        "native/search/span_scanner.cpp",
        "native/sort/suffix_sort.cpp",
        "native/store/section.cpp",
        "native/toolkit/ranked_sequence.cpp",
        "native/toolkit/textbook.cpp"
      ],
      # node-addon-api's own gyp target is not used: it would force macOS 10.7, which lacks parts of C++20.
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_ADDON_API_CPP_EXCEPTIONS_ALL",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"
      ],
      "cflags_cc": ["-std=c++20", "-O3", "-fvisibility=hidden", "-ffp-contract=off"],
      "cflags_cc!": ["-fno-exceptions"],
      # The kernels need every register.
      "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer"],
      "conditions": [
        ["OS=='linux'", {"ldflags": ["-Wl,-Bsymbolic", "-Wl,--exclude-libs,ALL"]}],
        ["prebuild_libc!='none'", {"ldflags": ["-static-libstdc++", "-Wl,--gc-sections"]}],
        ["prebuild_libc=='glibc'", {
          "sources": ["native/platform/old_glibc.cpp"],
          "defines": ["BLOCKFM_OLD_GLIBC"],
          "ldflags": ["-Wl,--wrap=log2,--wrap=pthread_create,--wrap=pthread_join"]
        }],
        ["OS=='win'", {
          "defines": ["NOMINMAX", "WIN32_LEAN_AND_MEAN"],
          "defines!": ["_HAS_EXCEPTIONS=0"]
        }]
      ],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
        "CLANG_CXX_LIBRARY": "libc++",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_OPTIMIZATION_LEVEL": "3",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0",
        "OTHER_CFLAGS": ["-ffp-contract=off"]
      },
      "msvs_settings": {
        "VCCLCompilerTool": {
          "AdditionalOptions": ["/std:c++20", "/Zc:__cplusplus", "/utf-8", "/bigobj"],
          "ExceptionHandling": 1
        }
      }
    }
  ]
}
