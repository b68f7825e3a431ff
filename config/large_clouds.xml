<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS's default buffer holds 0.5 MB, and most larger messages are lost. Give this file to
     the process that PUBLISHES large clouds: FASTRTPS_DEFAULT_PROFILES_FILE=large_clouds.xml -->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_shared_memory</transport_id>
      <type>SHM</type>
      <segment_size>33554432</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="large_clouds" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_shared_memory</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
