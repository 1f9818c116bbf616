{
  "targets": [
    {
      "target_name": "blockfm",
      "sources": [
        "native/addon/addon.cpp",
        "native/addon/instance.cpp",
        "native/addon/packing_exports.cpp",
        "native/addon/query_exports.cpp",
        "native/addon/sorting_exports.cpp",
        "native/addon/storage_exports.cpp",
        "native/addon/toolkit_exports.cpp",
        "native/platform/cpu.cpp",
        "native/platform/crc32c.cpp",
        "native/platform/file.cpp",
        "native/platform/pages.cpp",
        "native/platform/thread_pool.cpp",
        "native/rank/bit_vector.cpp",
        "native/rank/plain_bits.cpp",
        "native/rank/ranked_sequence.cpp",
        "native/rank/rrr_bits.cpp",
        "native/rank/rrr_tables.cpp",
        "native/rank/superblock_reader.cpp",
        "native/rank/superblock_writer.cpp",
        "native/rank/tree_shape.cpp",
        "native/search/collection.cpp",
        "native/search/count.cpp",
        "native/search/documents.cpp",
        "native/search/extract.cpp",
        "native/search/index_file.cpp",
        "native/search/kernel/avx2.cpp",
        "native/search/kernel/avx512.cpp",
        "native/search/kernel/kernels.cpp",
        "native/search/kernel/neon.cpp",
        "native/search/kernel/portable.cpp",
        "native/search/locate.cpp",
        "native/search/samples.cpp",
        "native/search/shared_spans.cpp",
        "native/store/section.cpp",
        "native/suffix/baseline_bits.cpp",
        "native/suffix/chunk_ranker.cpp",
        "native/suffix/context_blocks.cpp",
        "native/suffix/merged_rows.cpp",
        "native/suffix/sorted_chunk.cpp",
        "native/suffix/suffix_sort.cpp",
        "native/suffix/text_chunk.cpp",
        "native/suffix/textbook.cpp"
      ],
      "include_dirs": ["native"],
      "dependencies": [
        "<!(node -p \"require('node-addon-api').targets\"):node_addon_api_except_all"
      ],
      "defines": ["NAPI_VERSION=8", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags_cc": ["-std=c++20", "-O3", "-fvisibility=hidden", "-ffp-contract=off"],
      # The kernels need every register.
      "cflags!": ["-fno-omit-frame-pointer"],
      "conditions": [
        ["OS=='linux'", {"ldflags": ["-Wl,-Bsymbolic", "-Wl,--exclude-libs,ALL"]}],
        ["OS=='win'", {"defines": ["NOMINMAX", "WIN32_LEAN_AND_MEAN"]}]
      ],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
        "GCC_OPTIMIZATION_LEVEL": "3",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0"
      },
      "msvs_settings": {
        "VCCLCompilerTool": {"AdditionalOptions": ["/std:c++20", "/Zc:__cplusplus"]}
      }
    }
  ]
}
