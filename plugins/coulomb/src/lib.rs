jointbench_plugin_api::export_contact_law!(jointbench_standard_laws::Coulomb);
