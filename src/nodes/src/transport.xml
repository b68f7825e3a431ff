<?xml version="1.0" encoding="UTF-8"?>
<!-- transport.rs fills in the braces. The kernel grants as much of the buffer as it allows. -->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>sidestep_udp</transport_id>
      <type>UDPv4</type>
      <receiveBufferSize>4194304</receiveBufferSize>
      {limit}
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="sidestep" is_default_profile="true">
    <rtps>
      {builtin}
      <userTransports>
        <transport_id>sidestep_udp</transport_id>
      </userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
    </rtps>
  </participant>
</profiles>
