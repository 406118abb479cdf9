load_from:
  - python_module:
      module_name: tiebout.assets.definitions
      attribute: definitions
      location_name: tiebout
